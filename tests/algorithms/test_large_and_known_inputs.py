import pytest

from tests.helpers import additive_agents, has
from verified import EF1, Agent, Bundle, Oracle, paper_claims
from verified.engines.partition import as_partition

ALGORITHMS = ["theorem-3.1", "lemma-4.2", "theorem-4.5-repaired", "theorem-4.6", "theorem-5.1a"]


@pytest.mark.parametrize("name", [*ALGORITHMS, "theorem-5.1b", "lemma-5.3", "round-robin"])
@pytest.mark.parametrize("row", [[3, 3, 3, 2], [0] * 5, [18, 12, 22, 22], [7], []])
def test_inputs_on_which_public_implementations_went_wrong(name, row):
    claim = paper_claims()[name]
    agents = additive_agents(*[row] * min(claim.agents[-1], 3))
    bundles = as_partition(claim.run(agents, Bundle(range(len(row))), ()), len(agents), len(row))
    assert has(EF1, agents, bundles)


def counted_run(name, goods):
    def utility(steepness):
        return lambda part: sum((b + 1) ** steepness - a**steepness for a, b in part.key)

    claim = paper_claims()[name]
    oracles = [Oracle(utility(1 + f), goods) for f in range(claim.functions(claim.agents[0]))]
    agents = [Agent(oracles[i % len(oracles)]) for i in range(claim.agents[0])]
    returned = claim.run(agents, Bundle(range(goods)), (5, 1, 9)[: claim.designated])
    as_partition(returned, len(agents), goods)
    return sum(each.queries for each in oracles), claim.query_bound(goods, len(agents))


@pytest.mark.parametrize("name", [*ALGORITHMS[:4], "lemma-4.1", "lemma-4.3", "theorem-5.2"])
def test_a_trillion_goods_are_divided_within_the_bound(name):
    """Any work that is linear in m would never end."""
    queries, bound = counted_run(name, 10**12)
    assert 0 < queries <= bound


def test_a_thousand_goods_take_about_twenty_queries():
    assert 20 <= counted_run("theorem-3.1", 1024)[0] <= 24
