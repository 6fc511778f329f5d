"""Why some literals cannot all be true: Farkas multipliers, which z3 finds as a linear program."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import permutations
from math import lcm
from typing import Any

from verified.certificates.checker import Form, Literal, Value, coordinates, form
from verified.engines.solver import Script
from verified.terms.smtlib import numeral


class Reasons:
    """The forms and the lemmas of one check, each held once."""

    def __init__(self, utilities: str) -> None:
        self.forms: dict[Form, int] = {}
        self.lemmas: list[Any] = []
        self._utilities, self._solver = utilities, Script()
        self._known: dict[Literal, list[tuple[frozenset[Literal], int]]] = defaultdict(list)

    def number(self, test: Form) -> int:
        return self.forms.setdefault(test, len(self.forms))

    def against(self, known: Collection[Literal], new: Sequence[Literal]) -> int | None:
        """The number of a lemma by which the new literals contradict the known ones."""
        everything = {*known, *new}
        for literal in new:
            for needed, number in self._known[literal]:
                if needed <= everything:
                    return number
        return self._solve(list(dict.fromkeys([*new, *known])))

    def _solve(self, literals: list[Literal]) -> int | None:
        axioms = self._axioms({value for (terms, _), _ in literals for value, _ in terms})
        rows = [(1 if truth else -1, test) for test, truth in literals]
        rows += [(1, form({(f, greater): 1, (f, lesser): -1})) for f, lesser, greater in axioms]
        names = [f"k{place}" for place in range(len(rows))]
        columns: dict[Value, list[str]] = defaultdict(list)
        constants = []
        for name, (sign, (terms, constant)) in zip(names, rows, strict=True):
            constants += [f"(* {numeral(sign * constant)} {name})"] * bool(constant)
            for value, scale in terms:
                for each in coordinates(value, self._utilities):
                    columns[each].append(f"(* {numeral(sign * scale)} {name})")
        strict = [name for name, (_, truth) in zip(names, literals, strict=False) if not truth]
        commands = [
            *(f"(declare-const {name} Real)(assert (>= {name} 0.0))" for name in names),
            *(f"(assert (= {_sum(parts)} 0.0))" for parts in columns.values()),
            f"(assert (<= {_sum(constants)} 0.0))",
            f"(assert (= (- {_sum(strict)} {_sum(constants)}) 1.0))",
        ]
        found = self._solver.satisfiable(f"(push){''.join(commands)}(check-sat)")
        values = self._solver.values(names) if found else []
        self._solver.send("(pop)")
        if not found:
            return None
        common = lcm(*(each.denominator for each in values))
        multipliers = [int(each * common) for each in values]
        used = {each: k for each, k in zip(literals, multipliers, strict=False) if k}
        for literal in used:
            self._known[literal].append((frozenset(used), len(self.lemmas)))
        of_axioms = zip(axioms, multipliers[len(literals) :], strict=True)
        parts = [[self.number(test), truth, k] for (test, truth), k in used.items()]
        self.lemmas.append([parts, [[*axiom, k] for axiom, k in of_axioms if k]])
        return len(self.lemmas) - 1

    def _axioms(self, values: set[Value]) -> list[tuple[int, int, int]]:
        """A function, a set, and a set that contains it."""
        basic = sorted({each for value in values for each in coordinates(value, self._utilities)})
        within = [(f, a, b) for (f, a), (g, b) in permutations(basic, 2) if f == g and a & b == a]
        return [*((f, 0, goods) for f, goods in basic), *within]


def _sum(parts: list[str]) -> str:
    return f"(+ 0.0 0.0 {' '.join(parts)})"
