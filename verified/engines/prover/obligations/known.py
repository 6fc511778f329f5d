"""What plainly follows from the tests and the facts at a place, without the solver.

It lets the definitions leave out what cannot happen there, such as a slice that runs past its line.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from verified.engines.prover.obligations.generation import Fact
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.statements import Setting
from verified.terms import language as terms
from verified.terms.language import GOODS, INT, TRUE, Term, conjuncts, not_, scaled

_MOST_STEPS = 10
"""How many bounds are chained to show one inequality."""


class Known:
    def __init__(
        self, setting: Setting, guard: Iterable[Term], *, with_bounds: bool = True
    ) -> None:
        self.definitions, self._with_bounds = Definitions(setting, self.follows), with_bounds
        self._true, self._heard = set[Term](), set[Fact]()
        self._gaps: dict[Term, list[Term]] = defaultdict(list)
        """Whole numbers that are not negative, by their latest part."""
        self._follows: dict[Term, bool] = {}
        self._not_negative: dict[Term, bool] = {}
        self._waiting = list(guard)
        for each in (TRUE, *self._waiting):
            self._true.update((each, *conjuncts(each)))

    def hear(self, facts: Iterable[Fact]) -> None:
        """Later facts are unfolded in the light of the earlier ones."""
        for fact in facts:
            if fact not in self._heard and all(map(self.follows, fact.guard)):
                self._add(fact.body)
            self._heard.add(fact)
        while self._waiting:
            self._add(self._waiting.pop(0))

    def _add(self, test: Term) -> None:
        for part in conjuncts(test):
            atom = positive(part)
            plain = atom.op in ("has", "zero") or (
                atom.op == "nonnegative" and atom.args[0].sort == INT
            )
            for each in (part, *(conjuncts(self.definitions.unfold(part)) if plain else ())):
                self._true.add(each)
                if (gap := _gap(each)) is not None:
                    self._gaps[_latest(gap)[1]].append(gap)
        self._follows.clear()
        self._not_negative.clear()

    def follows(self, test: Term) -> bool:
        if test not in self._follows:
            inner, gap = positive(test), _gap(test)
            self._follows[test] = test in self._true  # While it is being worked out.
            if inner.op == "and" and not self._follows[test]:
                parts = map(self.follows, inner.args if inner is test else map(not_, inner.args))
                self._follows[test] = (all if inner is test else any)(parts)
            elif gap is not None and self._with_bounds and not self._follows[test]:
                self._follows[test] = self._is_not_negative(gap, _MOST_STEPS)
        return self._follows[test]

    def _is_not_negative(self, gap: Term, steps: int) -> bool:
        if gap.low >= 0 or gap.high < 0 or not steps:
            return gap.low >= 0
        if gap not in self._not_negative:
            self._not_negative[gap] = False
            ways = self._lower_bounds(gap)
            self._not_negative[gap] = any(
                all(self._is_not_negative(x, steps - 1) for x in way) for way in ways
            )
        return self._not_negative[gap]

    def _lower_bounds(self, gap: Term) -> Iterator[list[Term]]:
        """Lists of numbers. If none in one list is negative, neither is the gap."""
        scale, atom = _latest(gap)

        def at(values: Iterable[Term]) -> list[Term]:
            return [gap + scaled(each - atom, scale) for each in values]

        for fact in self._gaps.get(atom, ()):
            if (own := _latest(fact)[0]) * scale > 0:
                yield [scaled(gap, abs(own)) - scaled(fact, abs(scale))]
        if atom.op == "ite":
            alike = [
                (k, x)
                for k, x in terms.summands(gap)[0]
                if x.op == "ite" and x.args[0] is atom.args[0]
            ]
            yield [
                gap + terms.linear(INT, [(k, x.args[arm] - x) for k, x in alike]) for arm in (1, 2)
            ]
        elif atom.op in ("max", "min"):
            yield from (
                ([each] for each in at(atom.args))
                if (atom.op == "max") == (scale > 0)
                else [at(atom.args)]
            )
        elif atom.op == "search":  # It lies between its first place and the greater of its two.
            yield at(map(self.definitions.unfold, atom.args[: 1 if scale > 0 else 2]))
        elif atom.op == "size" and atom.args[0].sort == GOODS and scale < 0:
            yield at([self.definitions.setting.goods])
        elif abs(end := atom.low if scale > 0 else atom.high) < float("inf"):
            yield at([terms.number(int(end))])


def positive(test: Term) -> Term:
    return test.args[0] if test.op == "not" else test


def _gap(test: Term) -> Term | None:
    """The whole number of which the test says that it is not negative."""
    atom = positive(test)
    if atom.op != "nonnegative" or atom.args[0].sort != INT or atom.loose:
        return None
    return atom.args[0] if atom is test else scaled(atom.args[0], -1) - 1


def _latest(gap: Term) -> tuple[int, Term]:
    """The part of a sum that the program has made last, with its coefficient."""
    return max(terms.summands(gap)[0], key=lambda part: (_age(part[1]), part[1].rank))


@terms.remembered
def _age(term: Term) -> tuple[object, ...]:
    return (
        term.rank
        if term.op in ("apply", "search", "placeholder")
        else max(map(_age, term.args), default=())
    )
