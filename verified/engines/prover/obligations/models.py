"""A model of z3's, in which only the terms that it has heard of have a value."""

from __future__ import annotations

from fractions import Fraction
from math import prod

from verified.terms.language import Term

Known = int | Fraction | None


class Model:
    def __init__(self, atoms: dict[Term, int | Fraction]) -> None:
        self.atoms = atoms
        self._known: dict[Term, Known] = dict(atoms)

    def __call__(self, term: Term) -> Known:
        """A truth is 1 or 0."""
        try:
            return self._known[term]
        except KeyError:
            found = self._known[term] = self._value(term)
            return found

    def _value(self, term: Term) -> Known:
        op = term.op
        if op == "and":
            found: Known = 1
            for each in term.args:
                if (value := self(each)) == 0:
                    return 0
                found = None if value is None else found
            return found
        if op == "ite":
            test = self(term.args[0])
            return None if test is None else self(term.args[1 if test else 2])
        if op not in _ARITHMETIC:
            return None
        x = []
        for each in term.args:
            if (value := self(each)) is None:
                return None
            x.append(value)
        match op:
            case "not":
                return 1 - x[0]
            case "sum":
                total: int | Fraction = term.data[1]
                for scale, value in zip(term.data[0], x, strict=True):
                    total += scale * value
                return total
            case "nonnegative" | "zero":
                return int(x[0] == 0 or (op != "zero" and x[0] > 0))
            case "div" | "mod":
                return divmod(int(x[0]), int(term.data))[op == "mod"]
        return max(x) if op == "max" else min(x) if op == "min" else prod(x)


_ARITHMETIC = frozenset(
    {"not", "sum", "nonnegative", "zero", "div", "mod", "max", "min", "product", "real"}
)
