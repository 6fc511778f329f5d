"""The general notions, beside a plain reading of their definitions on tables of numbers."""

from fractions import Fraction
from itertools import combinations, product
from random import Random

import pytest
import z3

import verified as v
from tests.helpers import mostly_deep, values_of
from verified import notions
from verified.engines import concrete
from verified.engines.explaining import Reader, formal_agents
from verified.model.conditions import as_term
from verified.model.names import class_named
from verified.model.notions import BY_NAME
from verified.model.observer import current
from verified.model.searching import some_allocation
from verified.model.set_functions import AdditiveUtility, TableUtility
from verified.model.shares import maximin_share


def sets_of(items):
    return [frozenset(x) for k in range(len(items) + 1) for x in combinations(items, k)]


def ways(items, n):
    for owners in product(range(n), repeat=len(items)):
        yield [frozenset(g for g, k in zip(items, owners, strict=True) if k == j) for j in range(n)]


def has_a_lottery(sets, items, chance):
    solver, p = z3.Solver(), [z3.Real(f"p{k}") for k in range(len(sets))]
    solver.add(z3.Sum(0, *p) == 1, *(x >= 0 for x in p))
    for g in items:
        solver.add(
            z3.Sum(z3.RealVal(0), *(x for x, s in zip(p, sets, strict=True) if g in s)) == chance
        )
    return solver.check() == z3.sat


def fair(name, u, w, i, held):
    own, items, n = held[i], frozenset().union(*held), len(held)
    others, share = [j for j in range(n) if j != i], u(items) * Fraction(w[i], sum(w))

    def helping(pool, moved):
        good = [s for s in sets_of(pool) if u(moved(s)) > u(own)]
        return [s for s in good if not any(t < s for t in good)]

    def level(mine, theirs, j):
        return u(mine) * w[j] >= u(theirs) * w[i]

    def within(inner, groups):
        sorted_groups = (sorted([i, *each]) for each in groups)
        return all(
            fair(inner, u, [w[j] for j in g], g.index(i), [held[j] for j in g])
            for g in sorted_groups
        )

    drops, adds = helping(own, own.difference), {j: helping(held[j], own.union) for j in others}
    dropped = all(u(own - s) > share for s in drops)
    least = [min(u(own | s) for s in adds[j]) for j in others if adds[j]]
    if name.startswith("PROP") and u(own) >= share:
        return True
    match name:
        case "EF":
            return all(level(own, held[j], j) for j in others)
        case "EF1":
            return all(
                any(level(own - {g}, held[j] - {g}, j) for g in [None, *items]) for j in others
            )
        case "EFX":
            return all(
                level(own, held[j], j)
                or (
                    all(level(own, held[j] - s, j) for s in adds[j])
                    and all(level(own - s, held[j], j) for s in drops)
                )
                for j in others
            )
        case "PROP":
            return False
        case "PROP1":
            return any(u(own ^ {g}) > share for g in items)
        case "PROPx":
            return dropped and all(u(own | s) > share for s in helping(items - own, own.union))
        case "PROPm":
            return dropped and (not least or max(least) > share)
        case "PROPavg":
            return dropped and (not least or sum(least) > share * len(least))
        case "MMS":
            return all(any(level(own, each[j], j) for j in range(n)) for each in ways(items, n))
        case "APS":
            better = [s for s in sets_of(items) if u(s) > u(own)]
            return not has_a_lottery(better, items, z3.Q(w[i], sum(w)))
        case "EEF" | "EEF1" | "EEFX":
            return any(each[i] == own and fair(name[1:], u, w, i, each) for each in ways(items, n))
        case "MEFS" | "M1S" | "MXS":
            inner = {"MEFS": "EF", "M1S": "EF1", "MXS": "EFX"}[name]
            return any(u(x[i]) <= u(own) and fair(inner, u, w, i, x) for x in ways(items, n))
    return within(name[1:], combinations(others, 1) if name[0] == "P" else sets_of(others)[1:])


def some_instance(dice, n, m):
    low, high = dice.choice([(0, 3), (-3, 0), (-2, 2)])
    if dice.random() < 0.6:
        utilities = [
            AdditiveUtility.of(dice.randint(low, high) for _ in range(m)) for _ in range(n)
        ]
    else:
        tables = ([0, *(dice.randint(low, high) for _ in range(1, 1 << m))] for _ in range(n))
        utilities = [TableUtility(tuple(map(Fraction, each))) for each in tables]
    weights = tuple(Fraction(dice.choice([1, 1, 2, 3])) for _ in range(n))
    return v.Instance(n, m, tuple(utilities), weights=weights)


def as_a_formula(notion, instance, outcome):
    token = current.set(reader := Reader(instance))
    try:
        return bool(reader.at(as_term(notion.holds(formal_agents(instance), outcome))))
    finally:
        current.reset(token)


@pytest.mark.parametrize("seeds", mostly_deep([30, 600], 30))
@pytest.mark.parametrize("name", BY_NAME)
def test_a_notion_is_what_its_definition_says_on_numbers_and_as_a_formula(name, seeds):
    seen = set()
    for dice in map(Random, range(seeds)):
        n, m = dice.choice([2, 3, 3]), dice.choice([0, 2, 3, 3, 4 if seeds > 30 else 3])
        instance = some_instance(dice, n, m)
        held, w = dice.choice(list(ways(range(m), n))), list(map(int, instance.weights))
        functions = [lambda s, u=u: u(v.Bundle(s)) for u in instance.utilities]
        expected = [fair(name, u, w, i, held) for i, u in enumerate(functions)]
        outcome = v.Outcome(map(v.Bundle, map(sorted, held)), v.Bundle(range(m)))
        agents = concrete.agents_of(instance)
        assert [BY_NAME[name]._fair_to(i, agents, outcome) for i in range(n)] == expected
        assert as_a_formula(BY_NAME[name], instance, outcome) == all(expected)
        seen.update(expected)
    assert seen == {True, False}


def test_all_22_are_public():
    assert len(BY_NAME) == 22
    assert all(getattr(notions, name) is each for name, each in BY_NAME.items())


@pytest.mark.parametrize("few", [0, 12_000])
def test_the_maximin_share_is_that_of_the_best_cut(few, monkeypatch):
    monkeypatch.setattr("verified.model.shares._FEW_CUTS", few)
    for dice in map(Random, range(few, few + 60)):
        n, m = dice.randint(1, 3), dice.randint(0, 6)
        row = [
            Fraction(dice.randint(*dice.choice([(0, 9), (-9, 9), (-9, 0)])), 2) for _ in range(m)
        ]
        w = tuple(Fraction(dice.choice([2, 2, 3]), 3) for _ in range(n))
        [agent] = concrete.agents_of(v.Instance(1, m, (AdditiveUtility.of(row),)))
        best = max(
            min(sum(row[g] for g in x[j]) / w[j] for j in range(n)) for x in ways(range(m), n)
        )
        assert maximin_share(agent, v.Bundle(range(m)), w) == best


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("names", ["EF", "PROP MMS", "PPROP", "EEF", "MEFS EFX", "PROPx APS"])
def test_the_search_finds_an_allocation_if_trying_all_does(names, partial):
    wanted, seen = [BY_NAME[each] for each in names.split()], set()
    for dice in map(Random, range(25)):
        n, m = dice.randint(2, 3), dice.randint(1, 4)
        first = some_instance(dice, n, m)
        alike = v.Instance(n, m, first.utilities[:1] * n)
        agents, goods = concrete.agents_of(dice.choice([first, alike])), v.Bundle(range(m))
        listed = v.allocations(goods, n, partial=partial)
        fitting = [x for x in listed if all(each.holds(agents, x) for each in wanted)]
        found = some_allocation(wanted, agents, goods, partial=partial)
        assert found in fitting if fitting else found is None
        seen.add(bool(fitting))
    assert True in seen
    assert False in seen or partial or "PROPx" in names


def test_a_notion_of_ones_own_takes_the_operators():
    envy = v.Property.pairwise("no envy", lambda a, own, other: a.value(own) >= a.value(other))
    assert v.check(notions.implication(notions.epistemic(envy), notions.EEF, agents=3), goods=3)
    assert not v.check(notions.implication(notions.epistemic(envy), envy, agents=3), goods=4)
    with pytest.raises(v.InputError, match="does not say what is fair to one agent"):
        notions.groupwise(v.ParetoOptimal)
    with pytest.raises(v.InputError, match="not defined for agents who share"):
        v.exists(agents=3, utilities=v.Additive, ensures=notions.EEF, groups=[(0, 1), (2,)])


@pytest.mark.parametrize(
    ("true", "false", "flags"),
    [
        ("EFX EF1", "EF1 EFX", "--utilities mixed --weighted"),
        ("PROP APS", "APS PROP", "--weighted"),
        ("EF PROP", "EF MMS", "--utilities submodular --identical"),
        ("EF1 EFX", "EF1 EF", "--utilities ternary"),
        ("MMS|PMMS GMMS", "PROP1+PROPm EF|PROP", "--utilities chores"),
        ("PROP MMS", "EF PROP", "--utilities superadditive"),
    ],
)
def test_implies_checks_and_refutes(cli, true, false, flags):
    for names, verdict in ((true, "holds"), (false, "refuted")):
        ran = cli(
            "implies",
            *names.split(),
            *flags.split(),
            "--agents=2",
            "--goods=0..4" if verdict == "refuted" else "--goods=0..3",
            "--json",
        )
        assert (ran.json["results"][-1]["verdict"], ran.code) == (verdict, verdict == "refuted")


@pytest.mark.parametrize("pair", ["PROP MMS", "PROP PROPx"])
def test_implies_proves(cli, pair):
    assert "proved for every m" in cli("implies", *pair.split(), "--agents=2", "--prove").out
    assert cli("implies", *pair.split()[::-1], "--agents=2", "--prove").code == 1


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("EF EF3", "there is no notion EF3; there are EF, EF1"),
        ("EF+ EF", "there is no notion"),
        ("EF EF1 --utilities submodualr", "did you mean submodular"),
        ("EF EF1 --utilities chores+mixed", "names too much"),
        ("EF EF1 --utilities unit-demand+chores", "cannot be given another sign"),
        ("EF EF1 --prove --goods 3", "takes no sizes"),
        ("EF EF1 --agents any", "goes with --prove"),
    ],
)
def test_implies_refuses_bad_input(cli, arguments, said):
    ran = cli("implies", *arguments.split())
    assert ran.code == 2
    assert said in ran.err


def test_classes_are_joined_from_words():
    sizes = {
        "chores+binary": 4,
        "ternary": 9,
        "supermodular+binary": 5,
        "submodular+chores+binary": 5,
    }
    for words, count in sizes.items():
        assert v.count_functions(class_named(words), 2, levels=3) == count


@pytest.mark.parametrize(("factor", "verdict"), [(Fraction(3, 2), "holds"), (1.4, "refuted")])
def test_the_maximin_share_of_chores_has_a_factor_above_1(factor, verdict):
    def in_turn(agents, chores):
        left, bundles = list(chores), [[], []]
        for turn in range(len(chores)):
            bundles[turn % 2].append(max(left, key=lambda c: agents[turn % 2].value([c])))
            left.remove(bundles[turn % 2][-1])
        return bundles

    about = {"agents": 2, "ensures": v.approximate_MMS(factor)}
    report = v.check(v.claim(utilities=v.Chores, **about)(in_turn), goods=range(5))
    assert report.verdict == verdict
    assert verdict == "holds" or [-2, -1, -1] in map(sorted, values_of(report.counterexample))
    with pytest.raises(v.InputError, match="is a notion for chores"):
        v.check(v.claim(utilities=v.Additive, **about)(in_turn))


def test_audit_reports_any_of_them(cli, file):
    table = file("t.csv", "who,a,b,c,Entitlement\nAda,-1,-1,-2,1\nBen,-1,-1,-2,3\n")
    shares = file("s.json", '{"Ada": ["a", "b"], "Ben": ["c"]}')
    found = cli("audit", table, shares, "--notions", "all", "--json").json["properties"]
    assert list(found) == list(BY_NAME)
    assert found["MXS"]["holds"]
    assert found["EF1"] == {"holds": False, "witness": "it is not fair to Ada, who has -2"}
    assert list(v.audit(table, shares, notions=["aps"])) == ["APS"]
