"""An existence claim at one size as terms, and what may be assumed of a counterexample."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import combinations, pairwise
from typing import Any

from verified.engines.paths.variables import set_value, symbolic_weights
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.conditions import all_of
from verified.model.errors import Undecided
from verified.model.existence import existence_of, satisfies
from verified.model.oracle import agents_with
from verified.model.statements import stated
from verified.model.values import value_term
from verified.terms import language as terms
from verified.terms.language import TRUE, Term, and_, less, not_, or_

_MOST_TERMS = 1_500_000


class Question:
    def __init__(self, claim: Claim, agents: int, goods: int) -> None:
        existence, line = existence_of(claim), Bundle(range(goods))
        assert existence is not None
        self.claim, self.count, self.goods = claim, agents, goods
        self.functions, self.wanted = claim.functions(agents), existence.wanted
        values = [partial(set_value, f, claim.utilities.additive) for f in range(self.functions)]
        self._agents = agents_with(
            values, agents, symbolic_weights(claim, agents), additive=claim.utilities.additive
        )
        obeys = claim.utilities.obeys_axioms
        self.scope = and_(
            stated(lambda: all_of(obeys(agent, line) for agent in self._agents)),
            stated(claim.assumed, self._agents, line, ()),
        )
        self.allocations = list(existence.candidates(line, agents))
        self.failures: list[Term] = []
        before = terms.held()
        for each in self.allocations:
            self.failures.append(not_(stated(satisfies, self.wanted, self._agents, each)))
            if terms.held() > before + _MOST_TERMS:
                raise Undecided(f"the claim at this size is more than {_MOST_TERMS:,} terms")

    @cached_property
    def comparisons(self) -> set[tuple[Term, bool]]:
        """Each comparison, with the truth value by which it can help to refute the claim."""
        seen: set[tuple[Term, bool]] = set()
        waiting = [(each, True) for each in (self.scope, *self.failures)]
        while waiting:
            term, wanted = entry = waiting.pop()
            if entry not in seen and term.sort == terms.BOOL:
                seen.add(entry)
                waiting += [(each, wanted != (term.op == "not")) for each in term.args]
                waiting += [(term.args[0], not wanted)] if term.op == "ite" else []
        return {entry for entry in seen if entry[0].op not in ("and", "not", "ite")}

    @property
    def needs_no_ties(self) -> bool:
        """Whether a counterexample uses only `<`. Then it survives any small change of values."""
        return all(term.op == "nonnegative" and not wanted for term, wanted in self.comparisons)

    @cached_property
    def symmetries(self) -> dict[str, Term]:
        """What some renaming of any counterexample meets, in words and as terms.

        Of the renamings that number the goods as they are picked, it is the one in which the
        agents' rankings of single goods come first in lexicographic order.
        """
        found, same, people = {}, list(range(self.goods)), list(range(self.count))
        if self.goods < 2:
            return {}
        asked = self._renamed(same, people)
        # These two renamings generate all others.
        alike = all(self._renamed(g, people) == asked for g in ([1, 0, *same[2:]], [*same[1:], 0]))

        def picked(pickers: list[int]) -> Term:
            pairs = combinations(same * alike, 2)
            return and_(*(not_(self._prefers(pickers[a % self.count], b, a)) for a, b in pairs))

        if alike:
            found["the goods are numbered as the agents would pick them in turn"] = picked(people)
        for i, j in pairwise(range(self.functions)):
            swapped = [*people[:i], j, i, *people[j + 1 :]]
            if self._renamed(same, swapped) == asked:
                order = TRUE
                for a, b in reversed(list(combinations(same, 2))):
                    mine, theirs = self._prefers(i, a, b), self._prefers(j, a, b)
                    order = and_(or_(not_(mine), theirs), or_(and_(not_(mine), theirs), order))
                if_ = ", if each would make the picks of the other" * alike
                words = f"agents {i} and {j} are in the order of how they rank single goods{if_}"
                found[words] = terms.implies(picked(swapped), order)
        return found

    def _prefers(self, agent: int, good: int, other: int) -> Term:
        u = self._agents[agent].value
        return less(value_term(u([other])), value_term(u([good])))

    def _renamed(self, goods: Sequence[int], agents: Sequence[int]) -> object:
        """The question under new names, in a form that ignores the order of parts."""

        def unknowns(function: int, index: int) -> Iterator[object]:
            if index < 0:
                yield "weight", agents[-1 - index]
            elif self.claim.utilities.additive:
                yield from ((agents[function], goods[g]) for g in range(index))
            else:
                yield agents[function], sum((index >> g & 1) << k for g, k in enumerate(goods))

        @cache
        def shape(term: Term) -> object:
            if term.op == "and":
                return term.op, frozenset(map(shape, term.args))
            if term.op == "product":
                return term.op, frozenset(Counter(map(shape, term.args)).items())
            if term.op not in ("value", "sum"):
                return term.op, *map(shape, term.args)
            atoms, constant = terms.summands(term)
            scales: dict[object, Any] = {None: constant}
            for scale, atom in atoms:
                for name in unknowns(*atom.data) if atom.op == "value" else [shape(atom)]:
                    scales[name] = scales.get(name, 0) + scale
            return frozenset(item for item in scales.items() if item[1])

        return shape(self.scope), set(map(shape, self.failures))


def reasons(term: Term, value: Callable[[Term], bool]) -> Iterator[Term]:
    """Comparisons, each as it turns out, that suffice to give a term the value that it has."""
    if term.op == "and":
        parts = term.args if value(term) else [next(a for a in term.args if not value(a))]
    elif term.op == "ite":
        parts = [term.args[0], term.args[1 if value(term.args[0]) else 2]]
    elif term.op == "not":
        parts = term.args
    else:
        parts = []
        yield term if value(term) else not_(term)
    for part in parts:
        yield from reasons(part, value)
