"""Terms as standard SMT-LIB 2. Names are made here, so no text of a user's gets in."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import inf

from verified.terms.language import BINDERS, INT, REAL, TRUE, Exact, Symbol, Term

_OPERATORS = {"product": "*", "witnessed": "=>", "instance": "=>", "real": "to_real"}
_OPAQUE = BINDERS - {"piece"} | {"block", "placeholder", "value", "variable", "detail"}
"""These become constants. Whoever asks the question states what is true of them."""
_STEMS = {"search": "found", "the": "picked", "some": "some_good", "placeholder": "any"}
_SHORT = 40


class Text:
    """Writes terms one after another, and declares what each needs the first time."""

    def __init__(self, whole: Callable[[Term], bool] = lambda _: False) -> None:
        """`whole` says which unknowns of sort Real take only whole values."""
        self.written: dict[Term, str] = {}
        self.unknowns: list[Term] = []
        self.nonlinear = False
        """Whether a product of reals has been written."""
        self._whole = whole
        self._pending: list[str] = []
        self._symbols: dict[Symbol, str] = {}
        self._used: Counter[str] = Counter()

    def __call__(self, root: Term) -> str:
        written = self.written
        stack = [] if root in written else [(root, _parts(root))]
        while stack:
            for part in stack[-1][1]:
                if part not in written:
                    stack.append((part, _parts(part)))
                    break
            else:
                term = stack.pop()[0]
                written[term] = self._new(term)
        return written[root]

    def state(self, facts: Iterable[Term]) -> None:
        for fact in facts:
            if fact is not TRUE:
                self._pending.append(f"(assert {self(fact)})")

    def commands(self) -> str:
        """The declarations and the facts since the last call."""
        text, self._pending = "\n".join([*self._pending, ""]), []
        return text

    def _new(self, term: Term) -> str:
        if term.op in ("hinted", "piece"):
            return self.written[term.args[0]]
        args = [] if term.op in _OPAQUE else [self.written[each] for each in term.args]
        if term.op in _OPAQUE or term.op == "apply":
            return self._unknown(term, args)
        self.nonlinear |= term.op == "product" and term.sort == REAL
        if term.op == "sum":
            text = _sum(term, args)
        elif term.op in ("nonnegative", "zero"):
            text = (
                f"({'=' if term.op == 'zero' else '>='} {args[0]} {numeral(0, term.args[0].sort)})"
            )
        elif term.op in ("div", "mod"):
            text = f"({term.op} {args[0]} {term.data})"
        else:
            text = f"({_OPERATORS.get(term.op, term.op)} {' '.join(args)})" if args else "true"
        return self._short(term, text)

    def _unknown(self, term: Term, args: list[str]) -> str:
        self.unknowns.append(term)
        if term.op == "apply":
            if term.data not in self._symbols:
                self._symbols[term.data] = self._declared(term.data.name, len(args), term.sort)
            name = self._symbols[term.data]
            text = self._short(term, f"({name} {' '.join(args)})") if args else name
        elif self._whole(term):
            text = f"(to_real {self._declared(_stem(term), 0, INT)})"
        else:
            text = self._declared(_stem(term), 0, term.sort)
        # Terms were simplified on the strength of these bounds, so no axiom can state them.
        for relation, end in ((">=", term.low), ("<=", term.high)):
            if abs(end) != inf:
                self._pending.append(f"(assert ({relation} {text} {numeral(int(end), INT)}))")
        return text

    def _short(self, term: Term, text: str) -> str:
        if len(text) <= _SHORT:
            return text
        name = self._name({INT: "place", REAL: "value"}.get(term.sort, "test"))
        self._pending.append(f"(define-fun {name} () {term.sort} {text})")
        return name

    def _declared(self, stem: str, arity: int, sort: str) -> str:
        name = self._name(re.sub("[^0-9A-Za-z]+", "_", stem).strip("_")[:60])
        self._pending.append(f"(declare-fun {name} ({' '.join([INT] * arity)}) {sort})")
        return name

    def _name(self, stem: str) -> str:
        self._used[stem] += 1
        stem, count = stem if stem[:1].isalpha() else f"_{stem}", self._used[stem]
        return stem if (stem, count) == ("m", 1) else f"{stem}.{count}"


def script(facts: Iterable[Term], text: Text | None = None) -> str:
    """Commands that ask whether all the facts can be true."""
    text = text or Text()
    text.state(facts)
    return f"{text.commands()}(check-sat)\n"


def numeral(number: Exact, sort: str = REAL) -> str:
    text = f"{abs(number.numerator)}{'.0' * (sort == REAL)}"
    if number.denominator != 1:
        text = f"(/ {text} {number.denominator}.0)"
    return f"(- {text})" if number < 0 else text


def _parts(term: Term) -> Iterator[Term]:
    """The arguments that its text has."""
    if term.op in _OPAQUE:
        return iter(())
    return iter(term.args[:1] if term.op in ("hinted", "piece") else term.args)


def _stem(term: Term) -> str:
    if term.op in ("value", "variable"):
        return f"u{term.data[0]}" if term.op == "value" else str(term.data[0])
    return f"u{term.data}_of_set" if term.op in ("set", "block") else _STEMS.get(term.op, term.op)


def _sum(term: Term, args: list[str]) -> str:
    scales, constant = term.data
    parts = [
        atom if scale == 1 else f"(* {numeral(scale, term.sort)} {atom})"
        for scale, atom in zip(scales, args, strict=True)
    ]
    parts += [numeral(constant, term.sort)] if constant or not parts else []
    return parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"
