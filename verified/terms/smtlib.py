"""Terms as standard SMT-LIB 2. Names are made here, so no text of a user's gets in."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from math import inf

from verified.terms.language import BINDERS, BOOL, GOODS, INT, NUMBERS, REAL, TRUE, Exact, Term

_OPERATORS = {"product": "*", "real": "to_real"}
_ARITHMETIC = {*_OPERATORS, "and", "not", "ite", "sum", "nonnegative", "zero"}
_ARITHMETIC |= {"div", "mod", "max", "min"}
_OPAQUE = BINDERS | {"placeholder", "value", "variable", "witness", "probes", "partition"}
"""These become constants. Whoever asks the question states what is true of them."""
_STEMS = {"search": "found", "placeholder": "any"}
_SHORT = 40


class Text:
    """Writes terms one after another, and declares what each needs the first time."""

    def __init__(
        self,
        whole: Callable[[Term], bool] = lambda _: False,
        legend: Callable[[Term], str] | None = None,
        hidden: Callable[[Term], bool] = lambda _: False,
    ) -> None:
        """`whole` says which unknowns of sort Real take only whole values.

        `legend` gives the comment that says what a constant stands for. A term that is `hidden`
        becomes a constant too.
        """
        self._legend, self._hidden = legend, hidden
        self._assumed: dict[Term, str] = {}
        self.written: dict[Term, str] = {}
        self.unknowns: list[Term] = []
        self.nonlinear = False
        """Whether a product of reals has been written."""
        self._whole = whole
        self._as_whole: dict[Term, str] = {}
        """Of terms of sort Real that are known to be whole, a text of sort Int."""
        self._pending: list[str] = []
        self._symbols: dict[object, str] = {}
        self._used: Counter[str] = Counter()

    def __call__(self, root: Term) -> str:
        written = self.written
        stack = [] if root in written else [(root, self._parts(root))]
        while stack:
            for part in stack[-1][1]:
                if part not in written:
                    stack.append((part, self._parts(part)))
                    break
            else:
                term = stack.pop()[0]
                written[term] = self._new(term)
        return written[root]

    def state(self, facts: Iterable[Term], label: str = "") -> None:
        for fact in facts:
            if fact is not TRUE:
                self._pending.append(f"(assert {self(fact)}){_comment(label)}")

    def named(self, test: Term) -> str:
        """A new constant that implies the test."""
        if test not in self._assumed:
            text, self._assumed[test] = self(test), self._declared("assumed", (), BOOL)
            self._pending.append(f"(assert (=> {self._assumed[test]} {text}))")
        return self._assumed[test]

    def _is_opaque(self, term: Term) -> bool:
        return term.op in _OPAQUE or self._hidden(term)

    def _parts(self, term: Term) -> Iterator[Term]:
        """The arguments that its text has."""
        return iter(() if self._is_opaque(term) else term.args)

    def commands(self) -> str:
        """The declarations and the facts since the last call."""
        text, self._pending = "\n".join([*self._pending, ""]), []
        return text

    def _new(self, term: Term) -> str:
        args = [] if self._is_opaque(term) else [self.written[each] for each in term.args]
        if term.op not in _ARITHMETIC or self._hidden(term):
            return self._unknown(term, args)
        self.nonlinear |= term.op == "product" and term.sort == REAL
        if term.op == "real":
            self._as_whole[term] = args[0]
        if term.op == "sum":
            text = _sum(term, args, term.sort)
        elif term.op in ("nonnegative", "zero"):
            # Over the reals, z3 may branch for ever to see that nothing lies between x and x + 1.
            whole = self._in_whole_numbers(term.args[0])
            zero = numeral(0, INT if whole else term.args[0].sort)
            text = f"({'=' if term.op == 'zero' else '>='} {whole or args[0]} {zero})"
        elif term.op in ("max", "min"):
            text = f"(ite ({'>=' if term.op == 'max' else '<='} {' '.join(args)}) {' '.join(args)})"
        elif term.op in ("div", "mod"):
            text = f"({term.op} {args[0]} {term.data})"
        else:
            text = f"({_OPERATORS.get(term.op, term.op)} {' '.join(args)})" if args else "true"
        return self._short(term, text)

    def _in_whole_numbers(self, gap: Term) -> str | None:
        if gap.op != "sum":
            return self._as_whole.get(gap)
        scales = (*gap.data[0], gap.data[1])
        if all(x in self._as_whole for x in gap.args) and all(k.denominator == 1 for k in scales):
            return _sum(gap, [self._as_whole[each] for each in gap.args], INT)
        return None

    def _unknown(self, term: Term, args: list[str]) -> str:
        self.unknowns.append(term)
        sorts = () if self._is_opaque(term) else tuple(each.sort for each in term.args)
        if not self._is_opaque(term):
            sort = INT if self._whole(term) else term.sort
            key = term.data if term.op == "apply" else (term.op, sort, sorts)
            if key not in self._symbols:
                self._symbols[key] = self._declared(
                    term.data.name if term.op == "apply" else term.op, sorts, sort
                )
                if self._legend:
                    self._pending[-1] += _comment(
                        f"as in {self._legend(term)}" if args else self._legend(term)
                    )
            text = f"({self._symbols[key]} {' '.join(args)})" if args else self._symbols[key]
            if sort != term.sort:
                self._as_whole[term] = text
            text = self._short(term, text if sort == term.sort else f"(to_real {text})")
        elif self._whole(term):
            text = f"(to_real {self._declared(_stem(term), (), INT)})"
        else:
            text = self._declared(_stem(term), (), term.sort)
            self._pending[-1] += _comment(self._legend(term)) if self._legend else ""
        # Terms were simplified on the strength of these bounds, so no axiom can state them.
        for relation, end in ((">=", term.low), ("<=", term.high)):
            if abs(end) != inf and term.sort == INT:
                label = _comment("bounds" if self._legend else "")
                bound = f"({relation} {text} {numeral(int(end), INT)})"
                self._pending.append(f"(assert {bound}){label}")
        return text

    def _short(self, term: Term, text: str) -> str:
        if len(text) <= _SHORT:
            return text
        name = self._name({INT: "place", REAL: "value", BOOL: "test"}.get(term.sort, "line"))
        self._pending.append(f"(define-fun {name} () {term.sort} {text})")
        return name

    def _declared(self, stem: str, arguments: tuple[str, ...], sort: str) -> str:
        name = self._name(re.sub("[^0-9A-Za-z]+", "_", stem).strip("_")[:60])
        for each in (*arguments, sort):
            if each in (GOODS, NUMBERS) and each not in self._symbols:
                self._symbols[each] = each
                self._pending.append(f"(declare-sort {each} 0)")
        self._pending.append(f"(declare-fun {name} ({' '.join(arguments)}) {sort})")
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


def _comment(text: str) -> str:
    return f" ; {ascii(text)[1:-1]}" if text else ""


def _stem(term: Term) -> str:
    if term.op in ("value", "variable"):
        return f"u{term.data[0]}" if term.op == "value" else str(term.data[0])
    return _STEMS.get(term.op, term.op)


def _sum(term: Term, args: list[str], sort: str) -> str:
    scales, constant = term.data
    parts = [
        atom if scale == 1 else f"(* {numeral(scale, sort)} {atom})"
        for scale, atom in zip(scales, args, strict=True)
    ]
    parts += [numeral(constant, sort)] if constant or not parts else []
    return parts[0] if len(parts) == 1 else f"(+ {' '.join(parts)})"
