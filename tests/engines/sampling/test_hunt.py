import pytest
from hypothesis import given, settings, strategies as st

import verified
from tests.helpers import stated
from verified import Bundle, Monotone, check, utility_functions
from verified.algorithms.two_agents import cut_and_choose
from verified.model.names import UTILITIES


@pytest.mark.parametrize("utilities", [*UTILITIES.values(), verified.Chores], ids=lambda c: c.name)
@settings(max_examples=10)
@given(data=st.data())
def test_a_strategy_stays_in_its_class(utilities, data):
    function = data.draw(utility_functions(utilities, 3))
    for part in verified.subsets(Bundle(range(3))):
        function(part) if part else None
    settled = function.settled() if hasattr(function, "settled") else function
    assert utilities.contains(settled, 3)


def test_sampling_never_says_holds():
    assert check("theorem-3.1", goods=5000, engine="random").verdict == "tested"


def test_a_fault_on_many_goods_is_found_and_the_seed_repeats_it():
    def off_by_two(agents, goods):
        mine, theirs = cut_and_choose(agents, goods)
        return mine[2:], theirs + mine[:2]

    claim = stated(off_by_two, utilities=Monotone)
    one, two = (check(claim, goods=300, engine="random", seed=7).counterexample for _ in range(2))
    assert (one.failed, one.instance.goods) == ("EF1", 300)
    assert one == two
