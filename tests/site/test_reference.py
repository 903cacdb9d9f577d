"""The back matter keeps up with the package."""

import dataclasses
import functools
import inspect
import re

import pytest
from sitetools import ROOT, article, source

import sr


@pytest.mark.parametrize("module", [sr, sr.paper, sr.claims, sr.plot, sr.explore])
def test_every_public_name_is_documented(site, module):
    entries = article(site, "api").select("dt.sig[id]")
    documented = {entry["id"] for entry in entries if entry.find_next_sibling("dd").text.strip()}
    public = {name: value for name, value in vars(module).items() if not name.startswith("_")}
    names = {name for name, value in public.items() if not inspect.ismodule(value)}
    if module is sr.paper:  # it imports what it works with
        names = set(module.__all__)
    assert names >= set(module.__all__) - {"paper"}
    for name in names:
        assert f"{module.__name__}.{name}" in documented
        if isinstance(public[name], type):
            for member, value in vars(public[name]).items():
                if member[0] != "_" and (inspect.isfunction(value) or isinstance(value, property)):
                    assert f"{module.__name__}.{name}.{member}" in documented


def examples(markdown):
    return re.findall(r"^```python\n(.*?)^```", markdown, re.M | re.S)


def test_the_examples_run(capsys):
    exec("\n".join(examples(source("api"))), {})
    assert "stderr" in capsys.readouterr().out


def test_the_readmes_example_agrees_with_itself():
    (code,) = examples((ROOT / "README.md").read_text("utf-8"))
    exec(code, names := {})
    assert abs(names["found"].value - sr.snr(names["model"])) < 4 * names["found"].stderr


def test_the_symbols_name_every_parameter_and_only_what_exists():
    text = source("symbols")
    assert [f.name for f in dataclasses.fields(sr.Model) if f"`{f.name}`" not in text] == []
    names = re.findall(r"`sr\.([\w.]+)", text)
    assert names
    for name in names:
        assert functools.reduce(getattr, name.split("."), sr)
