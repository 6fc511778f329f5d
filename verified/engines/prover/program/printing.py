"""A program as text, in the manner of Python. Nothing here is trusted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

from verified.engines.prover.program.statements import (
    Assignment,
    Block,
    Branch,
    Call,
    Check,
    Choice,
    Each,
    Failure,
    Loop,
    Name,
    Program,
    Query,
    Repeat,
    Statement,
    statements_in,
)
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import FALSE, GOODS, INT, TRUE, ZERO, Term, not_

_LONG = 56
_IF, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(8)
_FUNCTIONS = {"size": "len", "log": "ceil_log2", "partition": "partitions", "inverse": "1 / "}


class Printer:
    """Gives each variable a name of its own, and a name to each long part that it has written."""

    def __init__(self, most: float = inf) -> None:
        """After `most` terms, the others are left out."""
        self.names: dict[object, str] = {}
        self.rows: list[tuple[str, str]] = []
        self.indent, self.line = 0, ""
        self._used: Counter[str] = Counter()
        self._bound: set[object] = set()
        self._most = most

    def name(self, key: object, wanted: str) -> str:
        if key not in self.names:
            self._used[wanted] += 1
            self.names[key] = wanted + (f"_{self._used[wanted]}" if self._used[wanted] > 1 else "")
        return self.names[key]

    def write(self, text: str, remark: str = "") -> None:
        self.rows.append(
            ("    " * self.indent + text, ": ".join(filter(None, [self.line, remark])))
        )

    def __call__(self, term: Term, least: int = _IF) -> str:
        if term in self.names:
            return self.names[term]
        self._most -= 1
        text, level = self._text(term) if self._most > 0 else ("...", _ATOM)
        if len(text) > _LONG and least > _IF and self._most == inf:
            if self._bound.isdisjoint(term.placeholders):
                self.write(f"{self.name(term, 't')} = {text}")
                return self.names[term]
            return f"({self.name(term, 't')} := {text})"
        return text if level >= least else f"({text})"

    def _all(self, parts: Iterable[Term]) -> str:
        return ", ".join(self(each, _OR) for each in parts)

    def _opened(self, binder: Term, name: str) -> tuple[str, Term]:
        member = terms.placeholder(name)
        depth = sum(not self._bound.isdisjoint([each]) for each in binder.placeholders)
        self.names[member] = name + "'" * depth
        self._bound.add(member.data)
        return self.names[member], body_at(binder, member)

    def _sum(
        self, parts: Sequence[tuple[terms.Exact, Term]], constant: terms.Exact
    ) -> tuple[str, int]:
        if len(parts) == 1 and parts[0][0] == 1 and not constant:
            return self(parts[0][1], _SUM), _SUM
        written = [
            (k, self(x, _PRODUCT) if abs(k) == 1 else f"{abs(k)} * {self(x, _PRODUCT)}")
            for k, x in parts
        ]
        written += [(constant, str(abs(constant)))] if constant or not parts else []
        text = " ".join(
            f"{'-' if k < 0 else '+'} {x}" for k, x in sorted(written, key=lambda each: each[0] < 0)
        )
        return text.removeprefix("+ "), _SUM if parts or constant < 0 else _ATOM

    def _comparison(self, gap: Term, sign: str) -> tuple[str, int]:
        atoms, constant = terms.summands(gap)
        parts = list(atoms)
        if (
            gap.sort == INT
            and constant == -1
            and sign in (">=", "<")
            and any(k < 0 for k, _ in parts)
        ):
            constant, sign = 0, ">" if sign == ">=" else "<="
        left = self._sum([(k, x) for k, x in parts if k > 0], max(constant, 0))
        right = self._sum([(-k, x) for k, x in parts if k < 0], max(-constant, 0))
        return f"{left[0]} {sign} {right[0]}", _COMPARISON

    def _text(self, term: Term) -> tuple[str, int]:
        args, own = term.args, "g" if term.args and term.args[0].sort == GOODS else "i"
        match term.op:
            case "and" | "not" if terms.is_known(term):
                return str(term is TRUE), _ATOM
            case "and":
                return " and ".join(self(each, _NOT) for each in args), _AND
            case "not" if args[0] not in self.names and args[0].op == "and":
                return " or ".join(self(not_(each), _AND) for each in args[0].args), _OR
            case "not" if args[0] not in self.names and args[0].op in ("nonnegative", "zero"):
                return self._comparison(args[0].args[0], "!=" if args[0].op == "zero" else "<")
            case "not" if args[0].op == "all":
                member, body = self._opened(args[0], "g" if args[0].args[0].sort == GOODS else "i")
                return (
                    f"any({self(not_(body))} for {member} in {self(args[0].args[0], _OR)})",
                    _ATOM,
                )
            case "not":
                return f"not {self(args[0], _NOT)}", _NOT
            case "nonnegative" | "zero":
                return self._comparison(args[0], "==" if term.op == "zero" else ">=")
            case "sum":
                return self._sum(list(terms.summands(term)[0]), term.data[1])
            case "product":
                return " * ".join(self(each, _ATOM) for each in args), _PRODUCT
            case "div" | "mod" | "quotient" | "remainder":
                divisor = self(args[1], _ATOM) if args[1:] else term.data
                return (
                    f"{self(args[0], _ATOM)} "
                    f"{'%' if term.op in ('mod', 'remainder') else '//'} {divisor}",
                    _PRODUCT,
                )
            case "real":
                return self(args[0], _ATOM), _ATOM
            case "ite":
                return (
                    f"{self(args[1], _OR)} if {self(args[0], _OR)} else {self(args[2], _OR)}",
                    _IF,
                )
            case "placeholder":
                return self.name(term, term.data.name), _ATOM
            case "apply":
                return self.name(term.data, term.data.name) + "".join(
                    f"[{self(each)}]" for each in args
                ), _ATOM
            case "range" if term.high == 0:
                return "[]", _ATOM
            case "range" if term.sort == GOODS and args[0] is ZERO and self(args[1]) == "m":
                return "goods", _ATOM
            case "range" if term.sort == GOODS:
                return f"goods[{self(args[0], _OR)}:{self(args[1], _OR)}]", _ATOM
            case "single":
                return f"[{self(args[0])}]", _ATOM
            case "concatenation" | "append":
                return f"{self(args[0], _SUM)} + {self(args[1], _PRODUCT)}", _SUM
            case "without":
                return f"{self(args[0], _SUM)} - [{self(args[1])}]", _SUM
            case "window":
                to_the_end = args[2].op == "size" and args[2].args[0] is args[0]
                ends = (
                    "" if args[1] is ZERO else self(args[1], _OR),
                    "" if to_the_end else self(args[2], _OR),
                )
                return f"{self(args[0], _ATOM)}[{':'.join(ends)}]", _ATOM
            case "reverse":
                return f"{self(args[0], _ATOM)}[::-1]", _ATOM
            case "element":
                return f"{self(args[0], _ATOM)}[{self(args[1])}]", _ATOM
            case "position":
                return f"{self(args[0], _ATOM)}.index({self(args[1])})", _ATOM
            case "has":
                return f"{self(args[1], _SUM)} in {self(args[0], _SUM)}", _COMPARISON
            case "utility":
                function = self(args[1]) if args[1].constant is not None else f"[{self(args[1])}]"
                return f"u{function}({self(args[0], _OR)})", _ATOM
            case "partition":
                return f"partitions([{self._all(args[1:])}], {self(args[0], _OR)})", _ATOM
            case "keys":
                return (self(args[0]), _IF) if len(args) == 1 else (f"({self._all(args)})", _ATOM)
            case "search":
                member, body = self._opened(term, "k")
                return f"search({self._all(args[:2])}, lambda {member}: {self(body)})", _ATOM
            case "all" | "total" | "filter":
                member, body = self._opened(term, own)
                clause = f"for {member} in {self(args[0], _OR)}"
                if term.op == "filter":
                    return f"[{member} {clause} if {self(body, _OR)}]", _ATOM
                return f"{'all' if term.op == 'all' else 'sum'}({self(body)} {clause})", _ATOM
            case "least" | "sorted":
                member, body = self._opened(term, own)
                if not body.args:
                    return f"{self(args[0], _ATOM)}[0]", _ATOM
                return (
                    f"{'min' if term.op == 'least' else term.op}({self(args[0], _OR)}, "
                    f"key=lambda {member}: {self(body)})",
                    _ATOM,
                )
        return f"{_FUNCTIONS.get(term.op, term.op)}({self._all(args)})", _ATOM

    def block(self, block: Block) -> None:
        self.indent += 1
        shown = [each for each in block if _says_something(each)]
        for statement in shown:
            self.statement(statement)
        if not shown:
            self.rows.append(("    " * self.indent + "pass", ""))
        self.indent -= 1

    def assignments(self, assignments: Sequence[Assignment], opening: str = "") -> None:
        pairs = [(self(each.variable(*each.indices)), self(each.value)) for each in assignments]
        for variable, value in pairs:
            if variable != value:
                self.write(f"{opening}{variable} = {value}")

    def check(self, word: str, check: Check) -> None:
        self.line = check.line
        guessed = check.failure is Failure.GUESS
        self.write(
            f"{'guess' if guessed else word} {self(check.test)}", "" if guessed else check.what
        )

    def statement(self, statement: Statement) -> None:
        self.line = (
            statement.lines.get(False, "") if isinstance(statement, Branch) else statement.line
        )
        match statement:
            case Name(name, value):
                if value not in self.names:
                    text = self(value)
                    self.write(f"{self.name(value, name)} = {text}")
            case Query(function, goods):
                self.write(
                    f"ask {self(terms.make('utility', terms.REAL, None, (goods, function)))}"
                )
            case Check():
                self.check("check", statement)
            case Choice(variable, among):
                free = (
                    f"any number below {self(among)}"
                    if among.sort == INT
                    else f"{self(among)} in any order"
                )
                self.write(f"{self(variable)} = {free}")
            case Branch(test, then, otherwise):
                if not any(map(_says_something, then)):
                    test, then, otherwise = not_(test), otherwise, then
                self.line = ""
                self.write(f"if {self(test)}:")
                self.block(then)
                if any(map(_says_something, otherwise)):
                    self.rows.append(("    " * self.indent + "else:", ""))
                    self.block(otherwise)
            case Each(member, members, body, _, until):
                ending = "" if until is FALSE else f", until {self(until)}"
                self.write(f"for {self(member)} in {self(members)}{ending}:")
                self.block(body)
            case Loop():
                self._loop(statement)
            case Repeat(state):
                self.assignments(state, "next ")
                self.write("repeat")
            case Call(lemmas, arguments, results):
                self.write(
                    f"{self._all(results)} = lemma({self._all(arguments)})",
                    ", ".join(x.name for x in lemmas),
                )

    def _loop(self, loop: Loop) -> None:
        self.assignments(loop.start)
        self.write("loop:")
        self.indent += 1
        for each in loop.invariants:
            if each.failure is not Failure.GUESS:
                self.check("invariant", each)
        self.line = loop.line
        self.write(f"decreases {self(loop.measure)}")
        self.indent -= 1
        self.block([*loop.head, Branch(loop.test, loop.body)])


def _says_something(statement: Statement) -> bool:
    return any(
        not isinstance(each, Branch | Each) and getattr(each, "failure", None) is not Failure.GUESS
        for each in statements_in([statement])
    )


def describe(term: Term) -> str:
    return Printer(most=60)(term)


def program_text(program: Program) -> str:
    """The program, and then the lemmas that it calls."""
    printer, setting = Printer(), program.setting
    given = [
        f"{x} = {size.constant}" if size.constant is not None else x
        for x, size in (("m", setting.goods), ("n", setting.agents))
    ]
    given += [printer(each()) for each in program.parameters]
    printer.write(
        f"program {program.name}({', '.join(given)}):", f"{setting.utilities.name} utilities"
    )
    printer.indent = 1
    for each in program.requires:
        printer.check("requires", each)
    printer.indent = 0
    printer.block(program.body)
    printer.indent, printer.line = 1, ""
    printer.assignments(program.results, "return ")
    for each in program.ensures:
        printer.check("ensures", each)
    width = min(max(len(text) for text, _ in printer.rows), 64)
    rows = (f"{text:{width}}  # {remark}" if remark else text for text, remark in printer.rows)
    calls = (each for each in statements_in(program.body) if isinstance(each, Call))
    lemmas = dict.fromkeys(lemma for each in calls for lemma in each.lemmas)
    return "\n\n".join(
        dict.fromkeys(
            ["\n".join(rows), *(x for each in lemmas for x in program_text(each).split("\n\n"))]
        )
    )
