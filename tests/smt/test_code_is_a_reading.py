"""The code and the encodings were written apart. Every run of the code has to be a reading."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

from verified import Bundle, Instance, Property, Verdict, all_of, subsets
from verified.engines.concrete import in_scope, run
from verified.engines.encoding import admits, check
from verified.model.set_functions import AdditiveUtility, MonotoneUtility
from verified.running.catalogue import encodings

NAMES = sorted(encodings())


def random_utility(utilities, goods, rng):
    if utilities.additive:
        return AdditiveUtility.of(rng.choices([0, 0, 1, 1, 2, 3, 5], k=goods))
    sets = range(1, 1 << goods)
    if utilities.by_size:
        values = {s: Fraction(2 * s.bit_count() + rng.randint(0, 2)) for s in sets}
        return MonotoneUtility.extending(values, by_size=goods)
    top = utilities.top or (utilities.distinct or 5) - 1
    listed = [s for s in sets if rng.random() < 0.6]
    return MonotoneUtility.extending(
        {s: Fraction(min(top, rng.randint(0, s.bit_count() + 1))) for s in listed}
    )


def runs(claim, sizes, seed):
    """For each number of goods, an instance on which the code allocates, and the allocation."""
    rng = random.Random(seed)
    for goods in filter(claim.applies_to, sizes):
        for _ in range(20):
            agents = rng.choice(claim.agents[:2])
            functions = range(claim.functions(agents))
            utilities = tuple(random_utility(claim.utilities, goods, rng) for _ in functions)
            designated = tuple(rng.sample(range(goods), claim.designated))
            instance = Instance(agents, goods, utilities, designated)
            if in_scope(claim, instance) and (allocation := run(claim, instance).allocation):
                yield instance, allocation
                break


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "sizes", [[0, 1, 2, 3, 3, 4, 4], pytest.param([3, 4, 5] * 25, marks=pytest.mark.deep)]
)
def test_runs_of_the_code_are_admitted(paper, name, sizes):
    claim, encoding = paper[name]
    tried = list(runs(claim, sizes, seed=1))
    assert len(tried) >= 4
    for instance, allocation in tried:
        # The code of Lemma 4.3 hands its bundles out in the order of the designated goods.
        orders = permutations(allocation) if claim.designated else [allocation]
        assert any(admits(claim, encoding, instance, order) for order in orders), instance


@pytest.mark.parametrize("name", NAMES)
def test_giving_everything_to_one_agent_is_not_admitted(paper, name):
    claim, encoding = paper[name]
    agents = claim.agents[0]
    liked = AdditiveUtility.of([1] * 3)
    if not claim.utilities.additive:
        liked = MonotoneUtility.extending({s: Fraction(min(s.bit_count(), 2)) for s in range(8)})
    designated = tuple(range(claim.designated))
    instance = Instance(agents, 3, (liked,) * claim.functions(agents), designated)
    everything = (Bundle(range(3)), *[Bundle()] * (agents - 1))
    assert not admits(claim, encoding, instance, everything)


@pytest.mark.parametrize("name", [n for n in NAMES if n.startswith("theorem") and "test" not in n])
def test_a_run_of_the_code_is_a_model_of_the_formula_that_is_checked(paper, name):
    claim, encoding = paper[name]
    [(instance, allocation)] = runs(claim, [3], seed=2)

    def is_the_instance(agents, goods):
        return all_of(
            agent.value(part) == instance.utility_of(i)(part)
            for i, agent in enumerate(agents)
            for part in subsets(goods)
        )

    def differs(_, bundles):
        return any(good not in bundles[i] for i, own in enumerate(allocation) for good in own)

    never = replace(claim, assuming=(is_the_instance,), ensures=(Property("differs", differs),))
    result = check(never, encoding, instance.agents, 3)
    assert result.verdict is Verdict.REFUTED
    assert [b.key for b in result.counterexample.allocation] == [b.key for b in allocation]
