import json

import pytest
from hypothesis import given, strategies as st

import verified
from verified.files.counterexamples import counterexample_json

FORMAT_1 = {
    "format": 1,
    "claim": "theorem-4.5",
    "agents": 3,
    "goods": 3,
    "utilities": [{"additive": [0, 0, "1/2"]}, {"additive": [0, 1, 0]}, {"additive": [1, 2, 2]}],
    "failed": "EF1",
}


def test_format_1_replays():
    assert verified.replay(FORMAT_1).verdict == "refuted"


@pytest.mark.parametrize("name", ["theorem-4.5", "remark-two-apart"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_counterexample_comes_back_whole(tmp_path, name, encoding):
    found, path = verified.check(name).counterexample, tmp_path / "found.json"
    verified.save_counterexample(found, path)
    path.write_text(path.read_text(), encoding)
    assert counterexample_json(verified.load_counterexample(path)) == counterexample_json(found)


def test_a_later_format_asks_for_an_upgrade(file):
    with pytest.raises(verified.InputError, match="upgrade"):
        verified.load_counterexample(file("later.json", json.dumps({**FORMAT_1, "format": 4})))


junk = st.recursive(st.none() | st.booleans() | st.integers(-9, -1), st.lists, max_leaves=3)


@given(st.sampled_from(list(FORMAT_1)), junk)
def test_a_damaged_field_is_named(name, value):
    with pytest.raises(verified.InputError, match=name):
        verified.replay({**FORMAT_1, name: value})
