"""A program's terms as expressions of Lean, and the program as a definition."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import count
from typing import Any

from verified.engines.prover.obligations import laws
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
from verified.lean import expressions as ex, prelude
from verified.lean.expressions import (
    BOOL,
    GOODS,
    INT,
    KEYS,
    NUMBERS,
    RAT,
    M,
    Node,
    Unsupported,
    node,
)
from verified.terms import language as terms
from verified.terms.language import Symbol, Term

_SORTS = {
    terms.INT: INT,
    terms.REAL: RAT,
    terms.BOOL: BOOL,
    terms.GOODS: GOODS,
    terms.NUMBERS: NUMBERS,
    terms.KEYS: KEYS,
}
_NAMED = {"concatenation": "join", "append": "join", "log": "ceilLog2"} | {
    op: op
    for op in (
        *(
            "window",
            "reverse",
            "without",
            "size",
            "has",
            "element",
            "position",
            "min",
            "max",
            "ite",
        ),
        *("all", "filter", "sorted", "least", "search", "quotient", "remainder", "real", "inverse"),
    )
}
_WORDS = """
    abbrev at attribute axiom break by calc catch class continue decide def default deriving do
    else end example exists export extends false finally for forall from fun have hiding if import
    in include inductive infix infixl infixr instance let local macro match max meta min mut mutual
    namespace nofun nomatch nonrec none notation omit opaque open partial postfix prefix private
    protected public pure renaming repeat return rfl scoped section show some sorry structure
    suffices syntax then theorem this trivial true try universe unless unsafe until using variable
    where while with m n u w X count choices algorithm claim sets monotone antitone additive larger
    binary positive Type Prop Sort Int Rat Bool Nat Unit List Run Or And True False Empty Meets
    Line Goods Numbers
"""
_OURS = re.compile(r"(?:[a-z]|lemma|step|sum|algorithm|property)\d+|_+")
_WORTH_A_NAME = 9


class Translation:
    def __init__(self, program: Program) -> None:
        self._setting = program.setting
        self._taken = {*_WORDS.split(), *prelude.names()}
        self._variables: dict[Symbol, Node] = {program.setting.goods.data: M}
        if program.setting.agents.constant is None:
            self._variables[program.setting.agents.data] = ex.variable("n", INT)
        self.of = cache(self._of)

    def fresh(self, wanted: str) -> str:
        """A user's name, as far as Lean takes it."""
        stem = re.sub(r"[^A-Za-z0-9_]+", "_", wanted).strip("_")[:40]
        stem = stem if stem[:1].isalpha() else f"v_{stem}"
        names = (stem + ("'" * k if k < 2 else f"_{k}") for k in count())
        name = next(x for x in names if x not in self._taken and not _OURS.fullmatch(x))
        self._taken.add(name)
        return name

    def variable(self, symbol: Symbol, indices: int = 0) -> Node:
        if symbol not in self._variables:
            sort = "Int → " * indices + _SORTS[symbol.sort]
            self._variables[symbol] = ex.variable(self.fresh(symbol.name), sort)
        return self._variables[symbol]

    def values(self, assignments: Sequence[Assignment]) -> dict[Node, Node]:
        return {
            self.variable(x.variable, len(x.indices)): ex.abstracted(
                self.of(x.value), *map(self.of, x.indices)
            )
            for x in assignments
        }

    def _of(self, term: Term) -> Node:
        op, sort = term.op, _SORTS[term.sort]
        match op:
            case "apply" | "placeholder":
                return ex.applied(
                    self.variable(term.data, len(term.args)), *map(self.of, term.args)
                )
            case "bound":
                return node("bound", INT, data=term.data)
            case "sum":
                return self._sum(sort, *terms.summands(term))
            case "nonnegative" | "zero":
                sort, (parts, constant) = _SORTS[term.args[0].sort], terms.summands(term.args[0])
                listed = list(parts)
                more, less = (
                    self._sum(
                        sort,
                        [(k * sign, x) for k, x in listed if k * sign > 0],
                        max(constant * sign, 0),
                    )
                    for sign in (1, -1)
                )
                return ex.at_most(less, more) if op == "nonnegative" else ex.equal(more, less)
            case "not" if term.args[0].op == "and" and term.args[0].args:
                return ex.joined("or", [self.of(terms.not_(each)) for each in term.args[0].args])
            case "partition":
                return self.of(laws.counts(self._setting, term, terms.equal))
            case "witness" | "probes":
                return node(op, sort, *self.of(term.args[0]).args)
        args = list(map(self.of, term.args))
        if op in terms.BINDERS:
            args[-1] = ex.function(args[-1])
        match op:
            case "not":
                return ex.negation(args[0])
            case "and":
                return ex.joined(op, args)
            case "product":
                return reduce(lambda one, other: node("mul", sort, one, other), args)
            case "div" | "mod":
                return node(op, INT, args[0], ex.literal(term.data))
            case "range" | "single":
                name = ("good" if sort == GOODS else "number") + "s" * (op == "range")
                return node(name, sort, *[M] * (sort == GOODS), *args)
            case "utility":
                return ex.applied(ex.U, *args[::-1])
            case "weight":
                return ex.applied(ex.W, *args)
            case "total":
                return node("total" if sort == INT else "totalValue", sort, *args)
            case "keys":
                keys = (
                    each if each.sort == RAT else node("real", RAT, each) for each in args[::-1]
                )
                return reduce(
                    lambda rest, key: node("cons", KEYS, key, rest), keys, node("nil", KEYS)
                )
        if op not in _NAMED:
            raise Unsupported(f"`{op}` has no translation")
        return node(_NAMED[op], sort, *args)

    def _sum(self, sort: str, parts: Iterable[tuple[Any, Term]], constant: Any) -> Node:
        items = [
            (
                k > 0,
                self.of(x)
                if abs(k) == 1
                else node("mul", sort, ex.literal(abs(k), sort), self.of(x)),
            )
            for k, x in parts
        ]
        if not items:
            return ex.literal(constant, sort)
        items += [(constant > 0, ex.literal(abs(constant), sort))] * bool(constant)
        items.sort(key=lambda each: not each[0])
        found = items.pop(0)[1] if items[0][0] else ex.literal(0, sort)
        for is_added, item in items:
            found = node("add" if is_added else "sub", sort, found, item)
        return found

    def made_in(self, block: Sequence[Statement]) -> list[Node]:
        """The variables that have a value after these statements."""
        found: list[Node] = []
        for each in block:
            match each:
                case Choice(chosen):
                    found.append(self.variable(chosen.data))
                case Call(_, _, results):
                    found += map(self.of, results)
                case Branch(_, then, otherwise):
                    found += self.made_in([*then, *otherwise])
                case Loop(start, head=head, body=body):
                    found += [*self.values(start), *self.made_in([*head, *body])]
                case Each(body=body) if self.made_in(body):
                    raise Unsupported(
                        f"{each.line}: a choice for each member of a line has no translation"
                    )
        return found


def tuple_text(parts: Iterable[str]) -> str:
    listed = list(parts)
    return listed[0] if len(listed) == 1 else f"({', '.join(listed)})"


def pattern(variables: Iterable[Node]) -> str:
    return tuple_text(each.data for each in variables)


def type_of(variables: Iterable[Node]) -> str:
    return " × ".join(f"({x.sort})" if "→" in x.sort else x.sort for x in variables) or "Unit"


def binders(variables: Iterable[Node]) -> str:
    return " ".join(f"({x.data} : {'Profile m' if x is ex.U else x.sort})" for x in variables)


def is_idle(statement: Statement) -> bool:
    """Whether it only names values."""
    return all(isinstance(each, Name | Branch | Each) for each in statements_in([statement]))


def round_of(loop: Loop) -> Block:
    return [*loop.head, Branch(loop.test, loop.body)]


class Definition:
    """`calls` gives the text of a lemma's function, before its own arguments."""

    def __init__(
        self, translation: Translation, program: Program, calls: dict[Program, str]
    ) -> None:
        self._translation, self._program, self._calls = translation, program, calls
        self._uses = Counter[Node]()
        self._names = count(1)

    def lines(self, results: Sequence[Node]) -> list[str]:
        roots = [*results]
        for each in statements_in(self._program.body):
            for value in vars(each).values():
                listed = value if isinstance(value, tuple) else (value,)
                found = (getattr(x, "value", x) for x in listed if not isinstance(x, Check))
                roots += [self._translation.of(x) for x in found if isinstance(x, Term)]
        self._uses.update(roots)
        self._uses.update(
            x for each in ex.parts_of(roots, set(), under_binders=True) for x in each.args
        )
        return list(self._block(self._program.body, {}, "pure", results))

    def _block(
        self, block: Block, outer: dict[Node, str], ending: str, results: Sequence[Node | None]
    ) -> Iterator[str]:
        scope, t = dict(outer), self._translation

        def shared(*roots: Node) -> Iterator[str]:
            for each in ex.parts_of(roots, set(scope), under_binders=True):
                if (
                    self._uses[each] > 1
                    and each.size >= _WORTH_A_NAME
                    and not each.loose
                    and each.op != "fun"
                ):
                    yield from named(each, f"e{next(self._names)}")

        def named(value: Node, name: str) -> Iterator[str]:
            if value not in scope and value.args:
                typed = f" : {value.sort}" if value.sort in (INT, RAT, BOOL) else ""
                yield f"let {name}{typed} := {ex.text(value, scope.get)}"
                scope[value] = name

        def command(
            word: str, *args: Node, making: Sequence[Node] = (), then: str = ""
        ) -> Iterator[str]:
            yield from shared(*args)
            words = " ".join([word, *(ex.argument(each, scope.get) for each in args)])
            yield f"let {pattern(making)} : {type_of(making)} ← " * bool(making) + words + then

        def inner(block: Block, results: Sequence[Node | None], closing: str = "") -> list[str]:
            *lines, last = self._block(block, scope, "pure", results)
            return [f"    {line}" for line in (*lines, last + closing)]

        for each in block:
            made = t.made_in([each])
            match each:
                case Name(name, value) if t.of(value).args and t.of(value) not in scope:
                    yield from shared(*t.of(value).args)
                    yield from named(t.of(value), t.fresh(name))
                case _ if is_idle(each):
                    pass
                case Query(function, goods):
                    yield from command("ask", t.of(function), t.of(goods))
                case Check(test) if each.failure is not Failure.GUESS:
                    yield from command("check", t.of(test))
                case Choice(_, among):
                    yield from command(
                        "choose" if among.sort == terms.INT else "shuffle", t.of(among), making=made
                    )
                case Call(lemmas, arguments):
                    yield from command(
                        f"call ({self._calls[lemmas[0]]}",
                        *map(t.of, arguments),
                        making=made,
                        then=")",
                    )
                case Branch(test, then, otherwise):
                    yield from command("branch", t.of(test), making=made)
                    for arm in (then, otherwise):
                        yield "  (do"
                        yield from inner(
                            arm, [x if x in t.made_in(arm) else None for x in made], ")"
                        )
                case Each(member, members, body, _, until):
                    stop = ex.abstracted(t.of(until), t.of(member))
                    yield from command(
                        "each", t.of(members), stop, then=f" fun {t.of(member).data} => do"
                    )
                    yield from inner(body, [])
                case Loop(start):
                    state = t.values(start)
                    rounds = ex.substituted(t.of(each.measure), state)
                    yield from shared(rounds, *state.values())
                    first = tuple_text(ex.argument(x, scope.get) for x in state.values())
                    words = (
                        f"loop (({ex.argument(rounds, scope.get)} + 1 "
                        f": Int).toNat + 1) ({first} : {type_of(state)})"
                    )
                    yield from command(words, making=made, then=f" fun {pattern(state)} => do")
                    yield from inner(round_of(each), made)
                case Repeat(state):
                    ending, results = "again", list(t.values(state).values())
                    break
        yield from shared(*filter(None, results))
        yield (
            f"{ending} {tuple_text(ex.argument(x, scope.get) if x else 'default' for x in results)}"
        )
