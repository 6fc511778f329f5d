"""`--agents any`. Each fault shows only among more agents than any sample has."""

import pytest

import verified as v
from tests.helpers import stated
from verified.engines.prover.proof import Open, Proof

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


@pytest.mark.deep
@pytest.mark.parametrize("name", ["round-robin", "theorem-5.2"])
def test_the_papers_claims(name):
    assert v.prove(name, agents="any").verdict == "proved"
