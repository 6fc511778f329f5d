"""A question as a standard SMT-LIB 2 script."""

from __future__ import annotations

import re
from collections import Counter

from verified.engines.every_m.axioms import Question
from verified.engines.every_m.terms import BINDERS, INT, Symbol, Term
from verified.engines.solver import numeral
from verified.model.values import Exact

_OPERATORS = {"product": "*", "witnessed": "=>", "instance": "=>"}
_CONSTANTS = {"search": "found", "some": "some_good", "placeholder": "any"}
_SHORT = 40


class Text:
    def __init__(self, question: Question) -> None:
        self.of: dict[Term, str] = {}
        self._lines: list[str] = []
        self._symbols: dict[Symbol, str] = {}
        self._used: Counter[str] = Counter()
        # A term is made after its arguments, so this order defines each name before its use.
        for term in sorted(question.terms, key=lambda term: term.serial):
            self.of[term] = self._written(term)
            # Terms were simplified on the strength of this bound, so no axiom states it.
            if term.low is not None and term.op in ("apply", "search"):
                self._lines.append(f"(assert (>= {self.of[term]} {_number(term.low, INT)}))")
        self._lines += [f"(assert {self.of[fact]})" for fact in question.facts]

    @property
    def commands(self) -> str:
        return "\n".join(self._lines) + "\n(check-sat)\n"

    def _written(self, term: Term) -> str:
        if term.op in ("hinted", "piece"):
            return self.of[term.args[0]]
        if term.op in (*BINDERS, "block", "placeholder"):
            return self._declared(_CONSTANTS.get(term.op) or f"u{term.data}_of_set", 0, term.sort)
        args = [self.of[each] for each in term.args]
        if term.op == "apply":
            text = self._applied(term.data, args)
        elif term.op == "sum":
            text = _sum(term, args)
        elif term.op in ("nonnegative", "zero"):
            text = (
                f"({'=' if term.op == 'zero' else '>='} {args[0]} {_number(0, term.args[0].sort)})"
            )
        elif term.op == "div":
            text = f"(div {args[0]} {term.data})"
        else:
            text = f"({_OPERATORS.get(term.op, term.op)} {' '.join(args)})" if args else "true"
        if len(text) <= _SHORT:
            return text
        name = self._name({INT: "place", "Real": "value", "Bool": "test"}[term.sort])
        self._lines.append(f"(define-fun {name} () {term.sort} {text})")
        return name

    def _applied(self, symbol: Symbol, args: list[str]) -> str:
        if symbol not in self._symbols:
            self._symbols[symbol] = self._declared(symbol.name, len(args), symbol.sort)
        return f"({self._symbols[symbol]} {' '.join(args)})" if args else self._symbols[symbol]

    def _declared(self, stem: str, arity: int, sort: str) -> str:
        name = self._name(stem)
        self._lines.append(f"(declare-fun {name} ({' '.join([INT] * arity)}) {sort})")
        return name

    def _name(self, stem: str) -> str:
        stem = re.sub("[^0-9A-Za-z_]", "_", stem)
        self._used[stem] += 1
        return stem if stem == "m" and self._used[stem] == 1 else f"{stem}.{self._used[stem]}"


def _sum(term: Term, args: list[str]) -> str:
    scales, constant = term.data
    parts = [
        atom if scale == 1 else f"(* {_number(scale, term.sort)} {atom})"
        for scale, atom in zip(scales, args, strict=True)
    ]
    parts += [_number(constant, term.sort)] if constant or not parts else []
    return parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"


def _number(value: Exact, sort: str) -> str:
    if sort != INT:
        return numeral(value)
    return str(value) if value >= 0 else f"(- {-value})"
