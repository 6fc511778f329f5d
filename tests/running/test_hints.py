"""A hint after a time-out is one that can be followed."""

import verified as v
from tests.helpers import stated


def round_robin(agents, goods):
    left, bundles = list(goods), [[], []]
    for turn in range(len(goods)):
        best = max(left, key=lambda good: agents[turn % 2].value([good]))
        left.remove(best)
        bundles[turn % 2].append(best)
    return bundles


def reason(algorithm, goods):
    last = v.check(
        stated(algorithm, ensures=()), goods=goods, timeout=0.2, engine="symbolic"
    ).results[-1]
    assert last.timed_out
    return last.reason


def test_merged_is_named_if_it_reads_the_code():
    assert "--engine merged" in reason(round_robin, 9)
    assert v.check(stated(round_robin), goods=9, engine="merged").verdict == "holds"


def test_and_not_if_it_reads_it_only_on_fewer_goods():
    def with_a_class(agents, goods):
        if len(goods) > 5:
            type("Unknown", (), {})
        return round_robin(agents, goods)

    assert "merged" not in reason(with_a_class, 9)


def test_best_allocation_is_named_for_a_max_over_allocations():
    def nash(agents, goods):
        u, w = (each.value for each in agents)
        return max(v.allocations(goods, 2), key=lambda each: u(each[0]) * w(each[1]))

    said = reason(nash, 5)
    assert "best_allocation" in said and "merged" not in said
