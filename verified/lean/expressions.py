"""Expressions of Lean. Unlike terms they are never simplified, so Lean sees just what we do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import Any

INT, RAT, BOOL, KEYS = "Int", "Rat", "Bool", "List Rat"
GOODS, NUMBERS, ANY_LINE = "Goods m", "Numbers", "Line k"
LINES = GOODS, NUMBERS, ANY_LINE
PROFILE = "Int → Goods m → Rat"

CONNECTIVES = "not", "and", "or", "true"
_INFIX = {
    "or": ("||", 30), "and": ("&&", 35), "le": ("≤ᵇ", 50), "eq": ("=ᵇ", 50),
    "add": ("+", 65), "sub": ("-", 65), "mul": ("*", 70), "div": ("/", 70), "mod": ("%", 70),
}  # fmt: skip
_ATOM = 1024


class Unsupported(Exception):
    """There is no translation of it."""


class Node:
    """Equal nodes are one object. A `fun` binds the number 0, and has its binder's type as data."""

    __slots__ = ("args", "data", "loose", "op", "size", "sort", "variables")

    def __init__(self, op: str, sort: str, args: tuple[Node, ...], data: Any) -> None:
        self.op, self.sort, self.args, self.data = op, sort, args, data
        self.size: int = 1 + sum(each.size for each in args)
        inner = max((each.loose for each in args), default=0) - (op == "fun")
        self.loose: int = data + 1 if op == "bound" else max(inner, 0)
        own = [self] * (op == "var")
        self.variables: frozenset[Node] = frozenset(own).union(*(x.variables for x in args))

    def __repr__(self) -> str:
        return text(self)

    @property
    def is_a_connective(self) -> bool:
        return self.op in CONNECTIVES or (self.op in ("ite", "eq") and self.args[1].sort == BOOL)

    @property
    def is_linear(self) -> bool:
        """Whether it is a comparison or an operation of linear arithmetic."""
        if self.op == "mul":
            return any(each.op == "literal" for each in self.args)
        is_numeric = self.op == "eq" and self.args[0].sort in (INT, RAT)
        return is_numeric or self.op in ("literal", "le", "add", "sub", "div", "mod")


@cache
def _interned(op: str, sort: str, args: tuple[Node, ...], data: Any) -> Node:
    return Node(op, sort, args, data)


def node(op: str, sort: str, *args: Node, data: Any = None) -> Node:
    if sort == ANY_LINE:
        sort = next((each.sort for each in args if each.sort in LINES), sort)
    return _interned(op, sort, args, data)


def variable(name: str, sort: str) -> Node:
    return node("var", sort, data=name)


def literal(number: int | Fraction, sort: str = INT) -> Node:
    return node("literal", sort, data=Fraction(number))


TRUE = node("true", BOOL)
FALSE = node("not", BOOL, TRUE)
M, U, W = variable("m", INT), variable("u", PROFILE), variable("w", "Int → Rat")


def negation(part: Node) -> Node:
    return node("not", BOOL, part)


def joined(op: str, parts: Sequence[Node]) -> Node:
    if not parts:
        return TRUE if op == "and" else FALSE
    return reduce(lambda one, other: node(op, BOOL, one, other), parts)


def implication(premise: Node, conclusion: Node) -> Node:
    return node("or", BOOL, negation(premise), conclusion)


def at_most(one: Node, other: Node) -> Node:
    return node("le", BOOL, one, other)


def below(one: Node, other: Node) -> Node:
    return negation(at_most(other, one))


def equal(one: Node, other: Node) -> Node:
    return node("eq", BOOL, one, other)


def function(body: Node, sort: str = INT) -> Node:
    return node("fun", f"{sort} → {body.sort}", body, data=sort)


def abstracted(body: Node, *parameters: Node) -> Node:
    """The function of some variables."""
    for each in reversed(parameters):
        body = function(substituted(body, {each: node("bound", each.sort, data=0)}), each.sort)
    return body


def applied(head: Node, *args: Node) -> Node:
    if not args:
        return head
    if head.op == "fun":
        return applied(_opened(head.args[0], args[0], 0), *args[1:])
    return node("call", head.sort.split(" → ", len(args))[-1], head, *args)


def rebuilt(old: Node, args: Sequence[Node]) -> Node:
    if old.op == "call":
        return applied(*args)
    return (
        function(args[0], old.data)
        if old.op == "fun"
        else node(old.op, old.sort, *args, data=old.data)
    )


@cache
def _shifted(root: Node, by: int, depth: int = 0) -> Node:
    if root.loose <= depth or not by:
        return root
    if root.op == "bound":
        return node("bound", root.sort, data=root.data + by)
    return rebuilt(root, [_shifted(x, by, depth + (root.op == "fun")) for x in root.args])


@cache
def _opened(root: Node, value: Node, depth: int) -> Node:
    if root.loose <= depth:
        return root
    if root.op == "bound":
        return (
            _shifted(value, depth)
            if root.data == depth
            else node("bound", root.sort, data=root.data - 1)
        )
    return rebuilt(root, [_opened(x, value, depth + (root.op == "fun")) for x in root.args])


def substituted(root: Node, values: Mapping[Node, Node]) -> Node:
    @cache
    def visit(part: Node, depth: int) -> Node:
        if part in values:
            return _shifted(values[part], depth)
        if part.variables.isdisjoint(values):
            return part
        return rebuilt(part, [visit(x, depth + (part.op == "fun")) for x in part.args])

    return visit(root, 0)


def parts_of(
    roots: Sequence[Node], seen: set[Node], *, under_binders: bool = False
) -> Iterator[Node]:
    """Those that are not in `seen`, each after its own."""
    for each in roots:
        if each not in seen:
            seen.add(each)
            if under_binders or each.op != "fun":
                yield from parts_of(each.args, seen, under_binders=under_binders)
            yield each


def text(
    root: Node,
    name: Callable[[Node], str | None] = lambda _: None,
    least: int = 0,
    *,
    spelled: bool = False,
) -> str:
    """`name` may give a closed part a name, but not the root if that is to be `spelled` out."""

    def shown(part: Node, depth: int, least: int = _ATOM, *, may_be_named: bool = True) -> str:
        if may_be_named and not part.loose and (known := name(part)) is not None:
            return f"({known})" if " " in known and least >= _ATOM else known
        words, strength = spelling(part, depth)
        return words if strength >= least else f"({words})"

    def infix(sign: str, strength: int, sides: Sequence[Node], depth: int) -> tuple[str, int]:
        left, right = (
            shown(x, depth, strength + (k or strength == 50)) for k, x in enumerate(sides)
        )
        if sides[0].sort in (INT, RAT) and all(map(_is_a_numeral, sides)):
            left = f"({left} : {sides[0].sort})"
        return f"{left} {sign} {right}", strength

    def spelling(part: Node, depth: int) -> tuple[str, int]:
        args = part.args
        match part.op:
            case "var":
                return part.data, _ATOM
            case "bound":
                return f"x{depth - part.data}", _ATOM
            case "literal":
                is_plain = part.data >= 0 and part.data.denominator == 1
                return (str(part.data) if is_plain else f"({part.data} : {part.sort})"), _ATOM
            case "fun":
                binder = f"x{depth + 1}" if part.data == INT else f"(x{depth + 1} : {part.data})"
                return f"fun {binder} => {shown(args[0], depth + 1, 0)}", 0
            case "ite":
                test, then, otherwise = (shown(each, depth, 1) for each in args)
                then = f"({then} : {part.sort})" if args[1].op == "literal" else then
                return f"if {test} then {then} else {otherwise}", 0
            case "nil" | "cons":
                items = []
                while part.op == "cons":
                    items.append(part.args[0])
                    part = part.args[1]
                if part.op != "nil":
                    return " :: ".join(shown(each, depth) for each in (*items, part)), 60
                return f"[{', '.join(shown(each, depth, 0) for each in items)}]", _ATOM
            case "not" if part is FALSE:
                return "false", _ATOM
            case "not" if args[0].op == "le":
                return infix("<ᵇ", 50, args[0].args[::-1], depth)
            case "not" if (
                args[0].op == "all"
                and args[0].args[1].op == "fun"
                and args[0].args[1].args[0].op == "not"
            ):
                line, denial = args[0].args
                return (
                    f"any {shown(line, depth)} {shown(function(denial.args[0].args[0]), depth)}",
                    100,
                )
            case "not":
                return f"!{shown(args[0], depth)}", 40
            case op if op in _INFIX:
                return infix(*_INFIX[op], args, depth)
        words = [*[part.op] * (part.op != "call"), *(shown(each, depth) for each in args)]
        if part.op in ("min", "max") and _is_a_numeral(part):
            return f"({' '.join(words)} : Int)", _ATOM
        return " ".join(words), 100 if args else _ATOM

    return shown(root, 0, least, may_be_named=not spelled)


def argument(root: Node, name: Callable[[Node], str | None] = lambda _: None) -> str:
    return text(root, name, _ATOM)


def _is_a_numeral(part: Node) -> bool:
    """Lean would take it for a natural number."""
    if part.op in ("add", "sub", "mul", "div", "mod", "min", "max"):
        return all(map(_is_a_numeral, part.args))
    return part.op == "literal"
