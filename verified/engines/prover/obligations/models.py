"""A model of z3's, in which only the terms that it has heard of have a value."""

from __future__ import annotations

from fractions import Fraction
from math import prod

from verified.terms.language import BINDERS, INT, Term

Known = int | Fraction | None


class Model:
    def __init__(self, atoms: dict[Term, int | Fraction], *, by_arguments: bool = False) -> None:
        self.atoms = atoms
        self._known: dict[Term, Known] = dict(atoms)
        self._keys: dict[Term, object] = {}
        self._by_arguments: dict[object, int | Fraction] = {}
        """A function has the same value wherever its arguments have."""
        if by_arguments:
            found = {self._key(x): value for x, value in atoms.items() if x.op in _FUNCTIONS}
            self._by_arguments = found

    def __call__(self, term: Term) -> Known:
        """A truth is 1 or 0."""
        try:
            return self._known[term]
        except KeyError:
            found = self._known[term] = self._value(term)
            return found

    def _key(self, term: Term) -> object:
        if term not in self._keys:
            self._keys[term] = term
            if term.op == "ite" and (test := self(term.args[0])) is not None:
                self._keys[term] = self._key(term.args[1 if test else 2])
            elif term.op not in BINDERS:
                values = (
                    self._key(x) if x.sort != INT or self(x) is None else self(x) for x in term.args
                )
                self._keys[term] = (term.op, term.data, *values)
        return self._keys[term]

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
            return (
                self._by_arguments.get(self._key(term))
                if op in _FUNCTIONS and self._by_arguments
                else None
            )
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


_FUNCTIONS = frozenset(
    {"apply", "has", "position", "element", "utility", "size", "weight", "values_above"}
)
_ARITHMETIC = frozenset(
    {"not", "sum", "nonnegative", "zero", "div", "mod", "max", "min", "product", "real"}
)
