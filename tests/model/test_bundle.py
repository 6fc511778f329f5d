import pytest
from hypothesis import given, strategies as st

from verified import Agent, Bundle, Oracle

lines = st.lists(st.integers(0, 12), unique=True)
places = st.none() | st.integers(-15, 15)


@given(lines, places, places, st.sampled_from([None, 1, -1, 2, -3]))
def test_slices_are_those_of_a_list(line, start, stop, step):
    assert list(Bundle(line)[start:stop:step]) == line[start:stop:step]


@given(lines, lines)
def test_sums_and_differences_keep_the_order(one, other):
    assert list(Bundle(one) + other) == one + [good for good in other if good not in one]
    assert list(Bundle(one) - Bundle(other)) == [good for good in one if good not in other]


@given(lines)
def test_a_bundle_knows_its_members_and_their_places(line):
    bundle = Bundle(line)
    assert [good for good in range(14) if good in bundle] == sorted(line)
    assert [bundle.index(good) for good in line] == list(range(len(bundle)))
    assert list(reversed(bundle)) == line[::-1]
    assert bundle.contiguous == (not line or max(line) - min(line) < len(line))


def test_a_huge_slice_is_one_run():
    assert Bundle(range(10**12))[5:-5].runs == ((5, 10**12 - 6),)


def test_a_query_is_a_distinct_set_that_is_not_empty():
    oracle = Oracle(len, 4)
    for goods in ([0, 1], (1, 0), Bundle([0, 1]), [], range(3)):
        Agent(oracle).value(goods)
    assert oracle.queries == 2
    with pytest.raises(ValueError, match="no good 4"):
        oracle([4])
