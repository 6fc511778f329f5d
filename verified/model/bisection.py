"""The binary search behind `search`. `verified prove` reads this source and proves its contract."""

from collections.abc import Callable


def bisect(low: int, high: int, test: Callable[[int], bool]) -> int:
    while low < high:
        middle = (low + high) // 2
        if test(middle):
            high = middle
        else:
            low = middle + 1
    return low
