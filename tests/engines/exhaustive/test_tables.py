import pytest

from verified import InputError, MatroidRank, Monotone, count_functions, enumerate_functions

BY_LEVELS = {1: [2, 3, 4, 5], 2: [5, 14, 30, 55], 3: [19, 148, 719, 2603], 4: [167, 7413, 153367]}


def listed(goods, **how):
    return len(enumerate_functions(Monotone, goods, **how))


def test_monotone_functions_are_as_many_as_published():
    for goods, counts in BY_LEVELS.items():
        assert [listed(goods, levels=k + 2) for k in range(len(counts))] == counts
    assert listed(5, levels=2) == 7580


def test_order_types():
    assert [listed(m, order_types=True) for m in (1, 2, 3)] == [2, 12, 1784]
    assert [listed(m, order_types=True, ties=False) for m in (1, 2, 3)] == [1, 2, 48]
    assert count_functions(Monotone, 4, order_types=True) == 1_664_244_144


def test_relabelling_and_matroids():
    # The published counts include the constant 1, which is no utility function.
    unlabelled = [listed(m, levels=2, up_to_relabelling=True) + 1 for m in range(1, 6)]
    assert unlabelled == [3, 5, 10, 30, 210]
    assert [count_functions(MatroidRank, m, levels=m + 1) for m in range(1, 6)] == [
        2,
        5,
        16,
        68,
        406,
    ]


@pytest.mark.deep
def test_the_large_counts():
    assert listed(5, levels=3) == 7_820_773
    assert listed(6, levels=2) == 7_828_353
    assert listed(4, levels=5) == 1_907_276
    assert listed(4, order_types=True, ties=False) == 1_680_384
    assert listed(6, levels=2, up_to_relabelling=True) + 1 == 16_353


def test_too_large_a_request_is_refused_with_the_largest_that_fits():
    with pytest.raises(InputError, match=r"the largest that fits is 5 goods"):
        listed(9, levels=3)
