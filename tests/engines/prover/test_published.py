import runpy
from pathlib import Path

import pytest

import verified as v

SOURCE = Path(__file__).with_name("published.py")
TWINS = {
    "moving_knife": ("(n - 1) * best", "(n - 2) * best"),
    "balanced_like": ("if len(bundles[i]) == fewest", "if len(bundles[i]) >= fewest"),
    "by_comparisons": ("ceil_log2(m) + 4", "ceil_log2(m) + 1"),
}


@pytest.mark.parametrize(
    ("name", "agents"),
    [
        *[("moving_knife", 2), ("balanced_like", 3), ("balanced_like", "any")],
        *[("by_comparisons", 2), pytest.param("moving_knife", 3, marks=pytest.mark.deep)],
    ],
)
def test_it_is_proved(name, agents):
    assert v.prove(f"{SOURCE}::{name}", agents=agents, jobs=1).verdict == "proved"


@pytest.mark.parametrize("name", TWINS)
def test_its_twin_is_refuted(name, file):
    twin = file("twin.py", SOURCE.read_text().replace(*TWINS[name]).encode())
    assert v.prove(runpy.run_path(str(twin))[name], agents=2, jobs=1).verdict == "refuted"
