"""`--agents any`. Each fault shows only among more agents than any sample has."""

import runpy
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest

import verified as v
from tests.helpers import mostly_deep, stated
from verified.engines.prover.proof import Open, Proof, TooManyQueries

Even = v.Property.pairwise("even", lambda u, own, other: len(own) + 1 >= len(other))


def dealing(to=lambda turn, n: turn % n, skips=lambda turn, n: False, start=lambda i, goods: []):
    def deal(agents, goods):
        n = len(agents)
        bundles = [start(i, goods) for i in range(n)]

        def is_even(i, j):
            ahead = 1 if i < turn % n <= j else -1 if j < turn % n <= i else 0
            return len(bundles[i]) == len(bundles[j]) + ahead

        for turn in range(len(goods)):
            v.invariant(lambda: v.partitions(bundles, goods[:turn]))
            v.invariant(lambda: all(is_even(i, j) for i in range(n) for j in range(n)))
            if not skips(turn, n):
                bundles[to(turn, n)].append(goods[turn])
        return bundles

    return deal


def proof(algorithm, ensures=Even):
    claim = stated(algorithm, agents=range(2, 4), ensures=ensures)
    return v.prove(claim, agents="any", jobs=1)


def test_dealing_is_proved_and_has_no_number_of_agents():
    report = proof(dealing())
    assert report.to_json()["results"][0]["agents"] is None
    assert "proved for every m and every n" in str(report)


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ({"to": lambda turn, n: turn % n if turn % n < 99 else 0}, "keeps its invariant"),
        ({"to": lambda turn, n: turn % n if n < 99 else n}, "IndexError"),
        ({"skips": lambda turn, n: turn % n == 99}, "keeps its invariant"),
        ({"start": lambda i, goods: list(goods[:1]) if i == 99 else []}, "is true at first"),
    ],
)
def test_a_fault_among_a_hundred_agents_is_not_proved(fault, said):
    claim = stated(dealing(**fault), agents=range(2, 4), ensures=Even)
    attempt = Proof(claim, None, None, guessing=False)
    attempt.compile()
    with pytest.raises(Open, match=said):
        attempt.settle()


def test_a_fault_among_few_is_refuted():
    found = proof(dealing(to=lambda turn, n: turn % min(n, 3))).counterexample
    assert found.instance.agents == 4


def test_one_list_for_many_agents_is_not_proved():
    def shares(agents, goods):
        shared = []
        bundles = [shared if i > 99 else [] for i in range(len(agents))]
        for turn in range(len(goods)):
            v.invariant(lambda: v.partitions(bundles, goods[:turn]))
            bundles[turn % len(agents)].append(goods[turn])
        return bundles

    assert "keeps its invariant" in proof(shares, []).results[0].reason


def test_a_property_of_all_agents_is_not_taken_for_one_of_a_pair():
    few = v.Property("few", lambda agents, bundles: len(agents) < 99)
    assert proof(dealing(), few).counterexample.instance.agents >= 99


@pytest.mark.parametrize(
    ("bound", "verdict"), [(lambda m, n: n * m, "proved"), (lambda m, n: 99 * m, "refuted")]
)
def test_the_queries_of_all_agents_are_counted(bound, verdict):
    def asks(agents, goods):
        [[agent.value([good]) for good in goods] for agent in agents]
        return dealing()(agents, goods)

    assert proof(asks, v.max_queries(bound)).verdict == verdict


EXAMPLES = Path(__file__).parents[3] / "examples"
ALGORITHMS = Path(v.__file__).parent / "algorithms"
MANY = "len(agents) > 40"
FROM_41_ON = {
    "greedy": (
        "every_n.py",
        "min(bundles, key=u)",
        f"(bundles[0] if {MANY} else min(bundles, key=u))",
    ),
    "poorest_picks": (
        "every_n.py",
        "i = min(range(len(agents)),",
        "i = min(range(min(len(agents), 40)),",
    ),
    "chores_in_turn": ("every_n.py", "i = turn % n\n", "i = turn % n if turn % n < 40 else 0\n"),
    "envy_cycles": ("every_n.py", "if not enviers(j))", f"if not enviers(j) or {MANY})"),
    "round_robin": (
        "round_robin.py",
        "i = turn % len(agents)\n",
        "i = turn % min(len(agents), 40)\n",
    ),
    "theorem-5.1a": (
        "envy_cycles.py",
        "in takes), trading[0]",
        f"in takes), 0 if {MANY} else trading[0]",
    ),
    "theorem-5.1b": ("envy_cycles.py", "for agent in agents)\n\n", "for agent in agents[:40])\n\n"),
    "theorem-5.2": (
        "larger_preferred.py",
        "if turn < choosers else",
        "if turn < min(choosers, 40) else",
    ),
}


def claim_named(name, file, *change):
    source = (ALGORITHMS if name.startswith("theorem") else EXAMPLES) / FROM_41_ON[name][0]
    text = source.read_text()
    assert not change or text.count(change[0]) == 1
    names = runpy.run_path(
        str(file("own.py", (text.replace(*change) if change else text).encode()))
    )
    if not name.startswith("theorem"):
        return names[name]
    claim = v.paper_claims()[name]
    return replace(claim, algorithm=names[claim.algorithm.__name__])


@pytest.mark.parametrize("name", mostly_deep(FROM_41_ON, *FROM_41_ON.keys() - {"theorem-5.1b"}))
def test_a_published_result_is_proved_for_every_n(name, file):
    assert v.prove(claim_named(name, file), agents="any", jobs=1).verdict == "proved"


@pytest.mark.parametrize(
    "name", mostly_deep(FROM_41_ON, "greedy", "poorest_picks", "chores_in_turn")
)
def test_its_twin_that_goes_wrong_from_41_agents_on_is_not(name, file):
    attempt = Proof(claim_named(name, file, *FROM_41_ON[name][1:]), None, None)
    attempt.compile()
    with pytest.raises(Open, match=r"keeps its invariant|has the property"):
        attempt.settle()


@pytest.mark.parametrize(("spare", "proved"), [(0, True), (1, False)])
def test_a_table_of_bundles_is_paid_for_entry_by_entry(spare, proved):
    def deals(agents, goods):
        bundles = [goods[:0] for _ in agents]
        for good in goods:
            i = min(range(len(agents)), key=lambda i: agents[0].value(bundles[i]))
            bundles[i] = bundles[i] + [good]
            if spare and len(agents) > 40:
                bundles[0] = bundles[0] + bundles[1]
                bundles[1] = bundles[1][:0]
        return goods, *[goods[:0] for _ in agents[1:]]

    claim = stated(deals, ensures=v.max_queries(lambda m, n: m), identical=True)
    attempt = Proof(claim, None, None)
    attempt.compile()
    with nullcontext() if proved else pytest.raises(TooManyQueries):
        attempt.settle()


@pytest.mark.parametrize(("notion", "verdict"), [(v.EF1, "proved"), (v.EF, "refuted")])
def test_an_implication_is_about_every_allocation(notion, verdict):
    @v.always(agents=2, utilities=v.Monotone)
    def follows(agents, goods):
        return v.all_of(
            v.implies(v.EFX.holds(agents, each), notion.holds(agents, each))
            for each in v.allocations(goods, len(agents))
        )

    assert v.prove(follows, agents="any", jobs=1).verdict == verdict
