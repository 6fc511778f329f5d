"""Reads the Lean files of this folder, so that each law and each notion is written only there."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from verified.lean import expressions as ex
from verified.lean.expressions import BOOL, INT, KEYS, PROFILE, RAT, Node, node

_DECLARED = re.compile(r"(?:def|abbrev|theorem) ([\w.']+)")
_BINDER = re.compile(r"\(([\w ]+) : ([^()]+)\)")
_TOKEN = re.compile(r"[≤<=]ᵇ|=>|\|\||&&|::|\[\]|[A-Za-z]\w*|\d+|\S")
_OPERATORS = {
    "⇒": 25,
    "||": 30,
    "&&": 35,
    "≤ᵇ": 50,
    "<ᵇ": 50,
    "=ᵇ": 50,
    "+": 65,
    "-": 65,
    "::": 67,
    "*": 70,
}
_OPS = {"||": "or", "&&": "and", "≤ᵇ": "le", "=ᵇ": "eq", "+": "add", "-": "sub", "*": "mul"}
_CLASSES = "OnSets", "Monotone", "Antitone", "Additive", "LargerPreferred", "Binary", "Positive"


@dataclass(frozen=True, eq=False)
class Law:
    name: str
    price: int
    needs: tuple[str, ...]
    """The hypotheses on the utilities that it takes first. Each has one name everywhere."""
    parameters: tuple[Node, ...]
    triggers: tuple[Node, ...]
    formula: Node


@cache
def source(name: str) -> str:
    return (files("verified.lean") / f"{name}.lean").read_text(encoding="utf-8")


def _paragraphs(name: str) -> list[str]:
    """Each declaration with its comment, and each other command."""
    parts: list[str] = []
    for part in re.split(r"(?m)^(?=[a-z/])", source(name)):
        if (
            parts
            and parts[-1].startswith("/--")
            and not _DECLARED.search(parts[-1])
            and "\nstructure" not in parts[-1]
        ):
            parts[-1] += part
        else:
            parts.append(part)
    return parts


def needed_by(text: str, *names: str) -> str:
    """These files without the theorems that the text does not need."""
    kept, words = [], set(re.findall(r"[\w']+", text))
    for part in reversed([each for name in names for each in _paragraphs(name)]):
        declared = re.search(r"(?m)^theorem (?:Line\.)?([\w']+)", part)
        if declared is None or declared[1] in words:
            kept.append(part)
            words.update(re.findall(r"[\w']+", part))
    return re.sub(r"/-! ###.*-/\n+(?=/-! |end\n)", "", "".join(reversed(kept)))


@cache
def names() -> set[str]:
    return set(
        _DECLARED.findall("".join(map(source, ("Definitions", "Programs", "Rules", "Laws"))))
    )


@cache
def _signatures() -> dict[str, tuple[list[Node], str, str]]:
    found = {name: ([ex.variable(x, INT) for x in "ab"], INT, "") for name in ("min", "max")}
    for part in (
        each for name in ("Definitions", "Programs", "Laws") for each in _paragraphs(name)
    ):
        if head := re.search(
            r"(?ms)^(?:noncomputable )?def (\w+) ((?:\([^()]*\) )*): ([^:]*?) :=(.*)", part
        ):
            found[head[1]] = _binders(head[2]), head[3], head[4]
    return found


def _binders(text: str) -> list[Node]:
    pairs = ((x, sort) for listed, sort in _BINDER.findall(text) for x in listed.split())
    return [ex.variable(x, PROFILE if sort == "Profile m" else sort) for x, sort in pairs]


def notion(name: str, given: dict[str, Node]) -> tuple[Node, Node]:
    """A notion as it is stated, and what it stands for."""
    parameters, _, body = _signatures()[name]
    values = {each: given[each.data] for each in parameters}
    return node(name, BOOL, *values.values()), ex.substituted(
        _Reader(body, parameters).whole(), values
    )


@cache
def laws() -> list[Law]:
    found = []
    pattern = r"(?s)/-- (\d): (.*?) -/\ntheorem (\w+) (?:\{.*?\} )?((?:\([^()]*\) )*):(.*?) :="
    for price, triggers, name, binders, formula in re.findall(pattern, source("Laws")):
        given = _binders(binders)
        needs = tuple(each.data for each in given if each.sort.split()[0] in _CLASSES)
        parameters = given[len(needs) :]
        patterns = tuple(_Reader(each, parameters).whole() for each in triggers.split(";"))
        stated = _Reader(formula.strip().removesuffix(" = true"), parameters).whole()
        found.append(Law(name, int(price), needs, tuple(parameters), patterns, stated))
    return found


class _Reader:
    """Of the few forms in which laws and notions are stated."""

    def __init__(self, text: str, parameters: Iterable[Node]) -> None:
        self._tokens = [*_TOKEN.findall(text), ""][::-1]
        self._known = {each.data: each for each in (ex.M, ex.U, ex.W, *parameters)}

    def whole(self) -> Node:
        found = self._expression(0)
        assert self._tokens == [""], self._tokens
        return found

    def _after(self, token: str, strength: int = 0) -> Node:
        assert self._tokens.pop() == token, token
        return self._expression(strength)

    def _expression(self, least: int) -> Node:
        left = self._operand()
        while (strength := _OPERATORS.get(sign := self._tokens[-1], -1)) >= least:
            right = self._after(sign, strength + (sign not in ("⇒", "::")))
            left, right = _alike(left, right)
            if sign in ("⇒", "<ᵇ"):
                left = (ex.implication if sign == "⇒" else ex.below)(left, right)
            elif sign == "::":
                left = node("cons", KEYS, left, right)
            else:
                left = node(_OPS[sign], BOOL if strength <= 50 else left.sort, left, right)
        return left

    def _operand(self) -> Node:
        match self._tokens[-1]:
            case "!":
                return ex.negation(self._after("!", 40))
            case "if":
                test, then, otherwise = map(self._after, ("if", "then", "else"))
                arms = _alike(then, otherwise)
                return node("ite", arms[0].sort, test, *arms)
            case "fun":
                _, name = self._tokens.pop(), self._tokens.pop()
                self._known[name] = bound = ex.variable(f"bound {name}", INT)
                return ex.abstracted(self._after("=>"), bound)
        if (name := self._tokens[-1]) in _signatures() or name == "any":
            self._tokens.pop()
            args = [self._argument() for _ in _signatures().get(name, _signatures()["all"])[0]]
            if name == "any":
                denied = ex.function(ex.negation(args[1].args[0]))
                return ex.negation(node("all", BOOL, args[0], denied))
            return node(name, _signatures()[name][1], *args)
        head = self._argument()
        return ex.applied(head, *[self._argument() for _ in range(head.sort.count("→"))])

    def _argument(self) -> Node:
        if self._tokens[-1] == "fun":
            return self._operand()
        if self._tokens[-1] == "(":
            found = self._after("(")
            assert self._tokens.pop() == ")"
            return found
        token = self._tokens.pop()
        if token == "[]":
            return node("nil", KEYS)
        # What only a trigger names is a line or a whole number.
        unnamed = ex.variable(token, ex.ANY_LINE if token.isupper() else INT)
        return ex.literal(int(token)) if token.isdigit() else self._known.get(token, unnamed)


def _alike(one: Node, other: Node) -> tuple[Node, Node]:
    """A numeral has the type of its neighbour."""
    if RAT not in (one.sort, other.sort):
        return one, other
    first, second = (ex.literal(x.data, RAT) if x.op == "literal" else x for x in (one, other))
    return first, second
