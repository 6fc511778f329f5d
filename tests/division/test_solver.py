"""Max Nash welfare, waste, entitlements, and the audits that need the solver."""

from math import prod
from random import Random

import pytest

import verified as v
from tests.helpers import additive_agents
from verified.division import nash


def table(seed, agents=3, goods=6):
    dice = Random(seed)
    top = dice.choice([1, 3, 100, 10**4])
    return [
        [dice.randint(0, top) * (dice.random() < 0.7) for _ in range(goods)] for _ in range(agents)
    ]


def welfare(rows, division):
    values = [sum(row[g] for g in division.allocation[i]) for i, row in enumerate(rows)]
    return sum(map(bool, values)), prod(filter(None, values))


@pytest.mark.parametrize("seed", range(24))
def test_the_solver_finds_what_trying_everything_finds(seed, monkeypatch):
    rows = table(seed, *[(3, 6), (4, 3), (2, 9)][seed % 3])
    exact = v.allocate(rows, algorithm="nash")
    monkeypatch.setattr(nash, "MOST_TRIED", 0)
    searched = v.allocate(rows, algorithm="nash")
    monkeypatch.setattr("verified.model.branching.MOST_STEPS", 0)
    solved = v.allocate(rows, algorithm="nash")
    assert "exactly" in exact.notes[-1] and "tolerance" in solved.notes[-1]
    assert welfare(rows, solved) == welfare(rows, searched) == welfare(rows, exact)
    assert v.audit(rows, exact)["Pareto optimal"].holds


@pytest.mark.parametrize("seed", range(20))
def test_without_the_solver_it_is_still_ef1_and_says_so(seed, monkeypatch):
    monkeypatch.setattr(nash, "MOST_VARIABLES", 0)
    monkeypatch.setattr("verified.model.branching.MOST_STEPS", 0)
    rows = table(seed, 2 + seed % 7, 25)
    division = v.allocate(rows, algorithm="nash")
    assert "may NOT" in division.notes[-1]
    bundles = [list(each) for each in division.allocation.values()]
    assert v.EF1.holds(additive_agents(*rows), bundles)


def test_past_its_time_limit():
    rows = [[Random(g).randint(1, 10**5) + i for g in range(80)] for i in range(15)]
    assert (
        "best that was found in 0.05 s"
        in v.allocate(rows, algorithm="nash", timeout=0.05).notes[-1]
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_solver_audits_as_trying_everything_does(seed, monkeypatch):
    rows = table(seed)
    division = v.allocate(rows, algorithm=["nash", "round-robin"][seed % 2])
    if seed % 4 == 3:
        division = [range(4), [4], [5]]
    exact = v.audit(rows, division)
    monkeypatch.setattr("verified.model.branching.MOST_STEPS", 0)
    assert {k: f.holds for k, f in v.audit(rows, division).items()} == {
        k: f.holds for k, f in exact.items()
    }


def test_waste_is_pointed_out_with_the_gain():
    wasteful = {"Ann": [45, 5, 45, 5], "Bob": [5, 45, 5, 45]}
    [note] = v.allocate(wasteful).notes
    assert "Ann 90 in place of 50, Bob 90 in place of 50" in note and "--algorithm nash" in note
    assert not v.allocate([[45, 45, 5, 5], [5, 5, 45, 45]], algorithm="round-robin").notes


@pytest.mark.parametrize("seed", range(12))
def test_entitlements_give_weighted_ef1(seed):
    count = 2 + seed % 3
    rows, weights = table(seed, count, 20), [5, 1, 2, 0.5][:count]
    division = v.allocate(rows, entitlements=weights)
    assert division.algorithm == ("weighted-halving" if count == 2 else "weighted-picking")
    bundles = [list(each) for each in division.allocation.values()]
    assert v.weighted_EF1(weights).holds(additive_agents(*rows), bundles)
    assert v.audit(rows, division, entitlements=weights)["weighted EF1"].holds


def test_an_even_split_fails_unequal_entitlements():
    assert not v.audit([[1] * 6] * 2, [range(3), range(3, 6)], entitlements=[5, 1])[
        "weighted EF1"
    ].holds
    for algorithm in ("nash", "round-robin"):
        with pytest.raises(v.InputError, match="entitlements"):
            v.allocate([[1] * 6] * 2, entitlements=[5, 1], algorithm=algorithm)


def test_entitlements_with_oracles_and_with_questions(cli):
    huge = v.allocate([len, len], goods=2**30, additive=True, entitlements=[3, 1])
    assert (huge.queries, len(huge.allocation[1])) == (62, 2**28)
    asking = ("allocate", "--ask", "--goods", 4, "--agents", "Ann,Bob", "--entitlements", "3,1")
    assert "--additive" in cli(*asking).err
    ran = cli(*asking, "--additive", typed="4\n4\n2\n2\n1\n1\n")
    assert "Checked: weighted EF1, for 3 : 1" in ran.out and "Ann gets 3 goods" in ran.out


def test_many_envies_are_summed_up(cli, file):
    rows = "".join(f"p{k},{k % 7 + 1},2,3,{k % 5 + 9}\n" for k in range(300))
    ran = cli("allocate", file("many.csv", "Name,a,b,c,d\n" + rows))
    assert "envies, of" in ran.out and "but not without" not in ran.out
