import random
from fractions import Fraction

import pytest

import verified as v
from tests.helpers import additive_agents, has
from verified import EF1, InputError, allocate, audit
from verified.division.methods import NAMES


def table(agents, goods, seed=0):
    dice = random.Random(seed)
    return [[dice.choice([0, 1, 2, 3, 50]) for _ in range(goods)] for _ in range(agents)]


@pytest.mark.parametrize(
    ("rows", "algorithm"),
    [
        (table(2, 1400), "cut-and-choose"),
        (table(3, 1400), "trim-and-choose"),
        (table(1, 1400) * 3, "three-blocks"),
        (table(10, 140), "round-robin"),
        ([[100 + good % 2 for good in range(40)]] * 4, "equal-sizes"),
        (table(5, 1), "round-robin"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_the_thriftiest_algorithm_that_fits_is_taken(rows, algorithm):
    division = allocate(rows)
    assert division.algorithm == algorithm
    assert division.queries <= division.table_size
    assert has(EF1, additive_agents(*rows), division.allocation.values())


@pytest.mark.parametrize("algorithm", NAMES)
def test_each_algorithm_gives_ef1_and_names_the_good_that_ends_each_envy(algorithm):
    agents = 2 if algorithm in ("cut-and-choose", "greedy-efx", "weighted-halving") else 3
    for seed in range(10):
        rows = table(agents, 9, seed)
        if algorithm in ("three-blocks", "level-blocks", "equal-sizes"):
            rows = [[1000.5 * (algorithm == "equal-sizes") + x / 4 for x in rows[0]]] * agents
        division, people = allocate(rows, algorithm=algorithm), additive_agents(*rows)
        shares, ends = division.allocation, {(e.agent, e.envied): e.good for e in division.envy}
        assert sorted(good for share in shares.values() for good in share) == list(range(9))
        for i, u in enumerate(people):
            for j, other in shares.items():
                assert ((i, j) in ends) == (u.value(other) > u.value(shares[i]))
                assert u.value(set(other) - {ends.get((i, j))}) <= u.value(shares[i])


@pytest.mark.parametrize(
    ("algorithm", "said"),
    [
        ("theorem-4.5", "refuted as printed"),
        ("cut-and-choose", "for 2 agents"),
        ("three-blocks", "identical"),
        ("equal-sizes", "larger bundle"),
        ("round-robbin", "did you mean round-robin"),
    ],
)
def test_an_algorithm_that_does_not_fit_is_refused(algorithm, said):
    with pytest.raises(InputError, match=said):
        allocate(table(3, 9), algorithm=algorithm)


@pytest.mark.parametrize(("agents", "additive"), [(2, False), (3, True), (3, False)])
def test_oracles_on_a_trillion_goods(agents, additive):
    oracles = [lambda part, k=k: sum((b + 1) ** k - a**k for a, b in part.key) for k in (1, 2, 3)]
    division = allocate(oracles[:agents], goods=10**12, additive=additive)
    assert sum(map(len, division.allocation.values())) == 10**12
    assert division.queries < 20_000


def test_oracles_get_names_and_must_be_monotone():
    fond = {"Ann": lambda goods: int("cat" in goods), "Bob": lambda goods: int("rug" in goods)}
    shares = allocate(fond, goods=["cat", "urn", "rug"], algorithm="cut-and-choose").allocation
    assert shares == {"Ann": ["cat"], "Bob": ["urn", "rug"]}
    with pytest.raises(InputError, match="not monotone"):
        allocate([lambda goods: 99 - len(goods)] * 2, goods=20)
    with pytest.raises(InputError, match="negative"):
        allocate([lambda goods: -1] * 2, goods=20)


def test_values_for_sets():
    pair = {"a": 0, "b": 0, "c": 1, "a+b": 5, "a+c": 1, "b+c": 1, "a+b+c": 6}
    division = allocate({"Ann": pair, "Bob": pair})
    assert audit({"Ann": pair, "Bob": pair}, division)["EF1"].holds
    with pytest.raises(InputError, match="additive"):
        allocate({"Ann": pair, "Bob": pair}, algorithm="round-robin")


def test_an_audit_agrees_with_the_definitions():
    properties = [
        v.EF,
        v.EFX,
        EF1,
        v.PROP,
        v.PROP1,
        v.MMS,
        v.ParetoOptimal,
        v.Contiguous,
        v.Balanced,
    ]
    dice, seen = random.Random(0), set()
    for seed in range(80):
        rows, owners = table(3, 4, seed), [dice.randrange(3) for _ in range(4)]
        bundles = [[good for good in range(4) if owners[good] == i] for i in range(3)]
        found = audit(rows, bundles)
        for each in properties:
            assert found[each.name].holds == has(each, additive_agents(*rows), bundles)
            assert (found[each.name].witness is None) == found[each.name].holds
            seen.add((each.name, found[each.name].holds))
    assert len(seen) == 2 * len(properties)


@pytest.mark.parametrize(
    ("bundles", "said"),
    [([[0], []], "nobody gets 1"), ([[0, 1], [1]], "already"), ([[0, 1, 7], []], "no good")],
)
def test_an_audit_needs_a_partition(bundles, said):
    with pytest.raises(InputError, match=said):
        audit(table(2, 2), bundles)


@pytest.mark.parametrize("form", ["json", "csv"])
def test_what_allocate_prints_can_be_audited_and_stays_text(cli, file, form):
    values = file("values.csv", "agent,=SUM(A1),[red]x\n\x1b[2JAnn,1,2\n@Bob,2,1\nCy,0,0\n")
    assert "\x1b" not in cli("allocate", values).out
    printed = cli(
        "allocate", file("plain.csv", values.read_text().replace("\x1b", "")), f"--{form}"
    ).out
    assert form == "json" or "'@Bob,'=SUM(A1)" in printed
    assert cli("audit", "plain.csv", file(f"a.{form}", printed), "--json").json["properties"][
        "EF1"
    ]["holds"]


def test_many_additive_callables_get_the_beam_search_and_a_table_gets_it_on_request():
    assert allocate([len] * 5, goods=10**12, additive=True).algorithm == "beam-search"
    assert allocate([len] * 3, goods=50, additive=True).algorithm != "beam-search"
    assert allocate([len] * 5, goods=50).algorithm == "envy-cycles"
    rows = [[(good * agent) % 17 for good in range(90)] for agent in range(1, 5)]
    assert allocate(rows).algorithm == "round-robin"
    division = allocate(rows, algorithm="beam-search")
    assert division.queries < 90
    assert audit(rows, division)["EF1"].holds


@pytest.mark.parametrize("power", [2, -1])
def test_the_beam_search_blames_callables_that_are_not_additive(power):
    def utility(bundle):
        return Fraction(len(bundle) or 1) ** power * bool(bundle)

    with pytest.raises(InputError, match=r"additive|monotone"):
        allocate([utility] * 4, goods=1000, additive=True)
