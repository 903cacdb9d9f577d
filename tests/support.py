"""Reference tables, random models and comparisons that several test files use."""

import dataclasses
import os
from pathlib import Path

import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st

import sr

FIELDS = [field.name for field in dataclasses.fields(sr.Model)]


def table(name):
    """A reference table, and the model that its columns make up."""
    rows = pd.read_csv(Path(__file__).parent / "data" / f"{name}.csv", dtype={"roots": str})
    return rows, sr.Model(**{field: rows[field] for field in FIELDS if field in rows})


def seeded(examples):
    """The same examples on every run. SR_EXAMPLES=20 tries twenty times as many."""
    examples *= int(os.environ.get("SR_EXAMPLES", "1"))
    return settings(derandomize=True, database=None, deadline=None, max_examples=examples)


# The supported range: four decades, and the zeros.
positive = st.integers(-2000, 2000).map(lambda power: 10 ** (power / 1000))
rate = st.one_of(positive, positive.map(float), st.just(0.0))
alphas = st.integers(20, 1980).map(lambda n: n / 1000) | st.sampled_from(
    [0.02, 1 - 1e-9, 1.0, 1 + 1e-9, 1.98]
)


@st.composite
def models(draw, **overrides):
    """A model with no dichotomous noise. Each override is a strategy."""
    fields = {"alpha": alphas, "gamma": positive, "kT": st.sampled_from([0, 0.5])}
    fields |= dict.fromkeys(("tau", "b", "nu", "Omega", "omega"), rate) | overrides
    values = {name: draw(strategy) for name, strategy in fields.items()}
    if "b" not in overrides and draw(st.integers(0, 9)) == 9:
        values["b"] = values["nu"]
    return sr.Model(**values, a2=0)


def assert_agrees(estimate, exact, slack=0.0, sigmas=4):
    """Within a few standard errors, plus a stated share for the solver's own error."""
    assert abs(estimate.value - exact) <= sigmas * estimate.stderr + slack * abs(exact)
