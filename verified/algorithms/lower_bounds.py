"""The adversaries of Propositions 3.2 and 3.3 and Theorems 3.4, 3.5 and 5.5."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from verified import Allocation, Bundle
from verified.algorithms.halving_game import still_hiding
from verified.algorithms.null_space import unnoticed_change
from verified.model.set_functions import AdditiveUtility, MonotoneUtility, StoredUtility

Completions = Iterator[tuple[StoredUtility, ...]]


class Halving:
    """Theorem 5.5 and Proposition 3.2: each pair of agents wants two goods, and hides which."""

    def __init__(self, goods: int, agents: int, *, identical: bool = False) -> None:
        self._goods, self._functions = goods, 1 if identical else agents
        self._hiding = [Bundle(range(goods))] * (agents // 2)

    def answer(self, function: int, bundle: Bundle) -> Fraction:
        pair = function // 2
        if pair == len(self._hiding):
            return Fraction(0)  # An odd agent out wants nothing.
        outside = self._hiding[pair] - bundle
        inside = self._hiding[pair] - outside
        self._hiding[pair] = hiding = still_hiding(inside, outside)
        return Fraction(sum(good in bundle for good in hiding[:2]))

    def completions(self, output: Allocation | bool) -> Completions:
        assert not isinstance(output, bool)
        wanted = []
        for hiding in self._hiding:
            together = max((hiding - (hiding - bundle) for bundle in output), key=len)
            wanted.append((together if together.size >= 2 else hiding)[:2])
        wanted.append(Bundle())
        yield tuple(
            AdditiveUtility.of(good in wanted[function // 2] for good in range(self._goods))
            for function in range(self._functions)
        )


class UnequalHalves:
    """Proposition 3.3: larger sets are better, and no two halves that were asked about tie."""

    def __init__(self, goods: int, agents: int) -> None:
        self._goods, self._asked = goods, set[int]()

    def answer(self, function: int, bundle: Bundle) -> Fraction:
        self._asked.add(bundle.mask)
        # Of a half and its complement, the one with good 0 is the better.
        return bundle.size + Fraction(2 * bundle.size == self._goods and 0 in bundle, 2)

    def completions(self, output: Allocation | bool) -> Completions:
        m = self._goods
        halves = [Bundle(half).mask for half in combinations(range(m), m // 2)]
        values = {half: m // 2 + Fraction(half & 1, 2) for half in halves}
        unasked = next((half for half in halves if half not in self._asked), None)
        if output is False and unasked is not None:
            values[unasked] = values[(1 << m) - 1 - unasked]
        better = tuple((half, value) for half, value in values.items() if value > m // 2)
        yield (MonotoneUtility(better, tuple(map(Fraction, range(m + 1)))),)


class NearlyEqual:
    """Theorem 3.4: every good is worth almost 1, and no two sets are worth the same.

    The paper picks each answer to avoid finitely many values. These values avoid them all at once.
    """

    def __init__(self, goods: int, agents: int) -> None:
        # A minor of a 0-1 matrix is at most m^m, so the shift in `completions` is below 1.
        tiny = Fraction(1, (2 * goods) ** goods * 2)
        self._hidden = AdditiveUtility(tuple(1 + tiny * 2**good for good in range(goods)))
        self._goods, self._asked = Bundle(range(goods)), list[Bundle]()

    def answer(self, function: int, bundle: Bundle) -> Fraction:
        self._asked.append(bundle)
        return self._hidden(bundle)

    def completions(self, output: Allocation | bool) -> Completions:
        change = unnoticed_change(self._asked, self._goods)
        if output is not False or change is None:
            yield (self._hidden,)
            return
        # The change is not constant, so it moves this half against the other.
        rising = Bundle(sorted(self._goods, key=change.__getitem__)[self._goods.size // 2 :])
        gap = self._hidden(rising) - self._hidden(self._goods - rising)
        shift = gap / sum(change[g] if g in rising else -change[g] for g in self._goods)
        yield (
            AdditiveUtility.of(v - shift * change[g] for g, v in enumerate(self._hidden.values)),
        )


class AllAlike:
    """Theorem 3.5: every good seems to be worth 1."""

    def __init__(self, goods: int, agents: int) -> None:
        self._goods, self._asked = goods, list[Bundle]()

    def answer(self, function: int, bundle: Bundle) -> Fraction:
        self._asked.append(bundle)
        return Fraction(bundle.size)

    def completions(self, output: Allocation | bool) -> Completions:
        assert not isinstance(output, bool)
        yield (AdditiveUtility.of([1] * self._goods),)
        larger = max(output, key=len)
        change = unnoticed_change([*self._asked, larger], larger)
        if change is not None:
            most = max(map(abs, change.values()))
            yield (
                AdditiveUtility.of(
                    1 + Fraction(change.get(g, 0), most) for g in range(self._goods)
                ),
            )
