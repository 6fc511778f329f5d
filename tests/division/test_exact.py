"""Tables of a family's size are settled exactly, whatever their magnitudes and signs."""

import json
from itertools import product
from math import prod
from random import Random

import pytest

import verified as v
from tests.helpers import additive_agents, has
from verified.division import exact
from verified.division.programs import worth

ESTATE = [
    [620000, 18000, 7000, 90, 240, 310, 55, 45, 30, 12.49],
    [590000, 21000, 8000, 140, 110, 300, 25, 60, 15, 20],
    [640000, 11000, 9500, 70, 260, 120, 75, 10, 35, 5],
]


def drawn(seed):
    dice, agents = Random(seed), 2 + seed % 3
    low, base = dice.choice([(0, 0), (0, 10**12), (-4, 0)])
    sign = -1 if seed % 5 == 0 else 1
    rows = [
        [sign * (base + dice.randint(low, 4)) for _ in range(9 - agents)] for _ in range(agents)
    ]
    return [rows[0]] * agents if seed % 7 == 0 else rows, [dice.randrange(agents) for _ in rows[0]]


@pytest.mark.parametrize("seed", range(60))
def test_the_search_agrees_with_trying_everything(seed):
    rows, owners = drawn(seed)
    every = list(product(range(len(rows)), repeat=len(owners)))
    values = [worth(rows, each) for each in every]

    def beats(one, other):
        return one != other and all(a >= b for a, b in zip(one, other, strict=True))

    while (better := exact.improvement(rows, owners)) is not None:
        assert beats(worth(rows, better), worth(rows, owners))
        owners = better
    assert not any(beats(each, worth(rows, owners)) for each in values)
    share = max(min(worth([rows[0]] * len(rows), each)) for each in every)
    assert exact.better_cut(rows[0], len(rows), share) is None
    assert (
        min(worth([rows[0]] * len(rows), exact.better_cut(rows[0], len(rows), share - 1))) == share
    )
    served = [each for each, own in zip(every, values, strict=True) if min(own) > 0]
    for start in served[:1] if min(map(min, rows)) >= 0 else ():
        best = [start, *exact.greater_products(rows, list(start))][-1]
        assert prod(worth(rows, best)) == max(map(prod, values))


@pytest.mark.parametrize("seed", range(60))
def test_the_audit_of_chores_agrees_with_the_definitions(seed):
    rows, owners = drawn(seed)
    bundles = [[g for g, owner in enumerate(owners) if owner == i] for i in range(len(rows))]
    found, agents = v.audit(rows, bundles), additive_agents(*rows)
    notions = {"EF": v.EF, "EF1": v.EF1Mixed, "PROP": v.PROP, "MMS": v.MMS}
    notions["Pareto optimal"] = v.ParetoOptimal
    if max(map(max, rows)) <= 0:
        notions["EFX"] = v.EFXChores
    assert {name: found[name].holds for name in notions} == {
        name: has(notion, agents, bundles) for name, notion in notions.items()
    }


def test_a_house_and_cents():
    division = v.allocate(ESTATE, algorithm="nash")
    assert division.notes[-1] == "Nash welfare is the greatest, exactly"
    assert vars(v.audit(ESTATE, division)["Pareto optimal"]) == {"holds": True, "witness": None}
    assert v.audit(ESTATE, [[7], [6], [*range(6), 8, 9]])["Pareto optimal"].holds is False


def test_differences_below_the_solvers_tolerance():
    dice = Random(3)
    rows = [[10**9 + dice.randint(0, 3) for _ in range(7)] for _ in range(7)]
    assert v.audit(rows, v.allocate(rows, algorithm="nash"))["Pareto optimal"].holds


def test_without_the_exact_pass_the_promise_is_withdrawn(monkeypatch):
    monkeypatch.setattr("verified.model.branching.MOST_STEPS", 0)
    division = v.allocate(ESTATE, algorithm="nash")
    assert division.notes[-1].endswith("NOT confirmed to be Pareto optimal")
    finding = v.audit(ESTATE, division)["Pareto optimal"]
    assert finding.holds is None and finding.witness.endswith("with floats, at these values")


def test_a_program_that_presolving_calls_infeasible(monkeypatch):
    monkeypatch.setattr("verified.model.branching.MOST_STEPS", 0)
    rows = ["0211241404", "3110320331", "2401400302"]
    found = v.audit([list(map(int, row)) for row in rows], [[6, 9], [0, 5, 8], [1, 2, 3, 4, 7]])
    assert found["Pareto optimal"].holds is False


def test_the_audit_uses_the_entitlements_of_the_allocation(cli, file):
    table = file("values.csv", "Name,a,b,c,d,e,f\nAnn,2,2,2,2,2,3\nBob,2,2,3,2,2,2\n")
    made = cli("allocate", table, "--entitlements", "5,1", "--json").json
    shares = file("shares.json", json.dumps(made))
    audited = cli("audit", table, shares, "--json").json
    assert [audited["properties"][x]["holds"] for x in ("EF1", "weighted EF1")] == [False, True]
    assert "entitlements 5 : 1, which are used here" in " ".join(audited["notes"])
    overridden = cli("audit", table, shares, "--entitlements", "1,5").out
    assert "NOT those that are used" in overridden and "weighted EF1    no" in overridden
    assert v.audit(table, v.allocate(table, entitlements=[5, 1]))["weighted EF1"].holds
    damaged = file("damaged.json", json.dumps({**made, "entitlements": [5, 0]}))
    assert "positive" in cli("audit", table, damaged).err


def test_the_audit_says_how_it_reads_chores(cli, file):
    table = file("chores.csv", "Name,dishes,bins,lawn\nAnn,-3,-1,-2\nBob,-1,-1,-5\n")
    shares = file("shares.json", json.dumps({"Ann": ["dishes", "bins", "lawn"], "Bob": []}))
    said = cli("audit", table, shares).out
    assert "the items are chores" in said and "Ann has -3, even without dishes" in said
