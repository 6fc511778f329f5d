from dataclasses import replace

import pytest

from verified import EF, Bundle, Counterexample, InputError, Instance
from verified.engines.encoding import admits, replay
from verified.model.set_functions import AdditiveUtility


def instance(*rows):
    return Instance(2, len(rows[0]), tuple(map(AdditiveUtility.of, rows)))


READINGS = (("parts", "{0} {1}"), ("picks", "(0, 1)"))
ALLOCATION = (Bundle([0]), Bundle([1]))
STORED = Counterexample("toy", instance([1, 2], [1, 2]), ALLOCATION, "", (), readings=READINGS)


@pytest.fixture
def replayed(claimed, divide_and_choose):
    return lambda **changes: replay(
        claimed(ensures=EF), divide_and_choose, replace(STORED, **changes)
    )


def test_the_failure_is_worked_out_again(replayed):
    again = replayed()
    assert (again.failed, again.allocation, again.readings) == ("EF", ALLOCATION, READINGS)
    assert "agent 0 envies agent 1" in again.explanation[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"instance": instance([2, 1], [1, 2])},
        {"instance": instance([1, 2], [2, 1])},
        {"allocation": ALLOCATION[::-1]},
        {"allocation": None},
        {"readings": (("parts", "{} {0, 1}"), READINGS[1])},
    ],
    ids=["fair", "pick not allowed", "other allocation", "no allocation", "split not allowed"],
)
def test_what_is_no_failure_of_the_text_does_not_replay(replayed, changes):
    assert replayed(**changes) is None


@pytest.mark.parametrize(
    "readings",
    [
        (),
        READINGS[:1],
        READINGS * 2,
        (READINGS[0], ("picks", "print(1)")),
        (READINGS[0], ("picks", 1)),
        *((("parts", text), READINGS[1]) for text in ("{0}", "{0} {0, 1}", "{0} {2}", "{0} {x}")),
    ],
)
def test_malformed_readings_are_bad_input(replayed, readings):
    with pytest.raises(InputError):
        replayed(readings=readings)


@pytest.mark.parametrize(
    "outside",
    [
        instance([-1, 2], [1, 2]),
        instance([1, 2], [1]),
        replace(STORED.instance, agents=3),
        replace(STORED.instance, designated=(0,)),
    ],
)
def test_an_instance_outside_the_claim_is_bad_input(replayed, outside):
    with pytest.raises(InputError):
        replayed(instance=outside)


def test_exactly_the_readings_are_admitted(claimed, divide_and_choose):
    goods, given = Bundle(range(3)), instance([1, 1, 1], [3, 1, 1])
    firsts = [[g for g in goods if mask >> g & 1] for mask in range(8)]
    admitted = [
        first
        for first in firsts
        if admits(claimed(), divide_and_choose, given, (Bundle(first), goods - first))
    ]
    assert admitted == [[1], [2], [1, 2]]
    assert not admits(claimed(), divide_and_choose, given, (Bundle([1]), Bundle([0])))
