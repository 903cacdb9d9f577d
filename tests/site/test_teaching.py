"""The shape of a chapter: goals, predictions, exercises and folded solutions."""

import re

import pytest
from sitetools import PAGES, article, source

# Not lessons: the landing page and the back matter.
OTHER = ("index", "lecturers", "api", "symbols", "references")
CHAPTERS = [name for name in PAGES if name not in OTHER]
WITH_EXERCISES = [name for name in CHAPTERS if name != "conclusion"]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_opens_with_its_goals(name):
    assert ":class: goals" in source(name).partition("\n## ")[0]


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_a_prediction_comes_before_each_explorer(name):
    *leads, _ = source(name).partition("\n## Exercises")[0].split("@explore.interact")
    assert leads
    assert [":class: predict" in lead for lead in leads] == [True] * len(leads)


@pytest.mark.parametrize("name", WITH_EXERCISES)
def test_a_chapter_ends_in_exercises_with_folded_solutions(site, name):
    last = article(site, name).select("section > section:has(> h2)")[-1]
    assert last.h2.text.startswith("Exercises")
    solutions = last.select("div.solution.dropdown")
    assert len(last.select("div.exercise")) == len(solutions) >= 3
    assert any(solution.select(".cell_output") for solution in solutions)


def test_there_are_at_least_24_exercises():
    assert sum(len(re.findall(r"\{exercise\}", source(name))) for name in CHAPTERS) >= 24


def test_a_solution_unfolds_on_a_click(visit, on_disk):
    solution = visit(f"{on_disk}/book/model.html").locator("div.solution").first
    folded = solution.bounding_box()["height"]
    solution.locator("button.toggle-button").first.click()
    solution.page.wait_for_timeout(500)
    assert solution.bounding_box()["height"] > folded + 20


def test_lecturers_can_download_the_student_notebooks(site):
    links = [link["href"] for link in article(site, "lecturers").select("a[download]")]
    assert "../_notebooks/student/student-notebooks.zip" in links
    assert {f"../_notebooks/student/{name}.ipynb" for name in WITH_EXERCISES} <= set(links)


def test_the_plan_for_lecturers_sets_every_exercise_once():
    labels = [label for name in CHAPTERS for label in re.findall(r":label: (ex-\S+)", source(name))]
    assert sorted(re.findall(r"`(ex-\S+?)`", source("lecturers"))) == sorted(labels)
