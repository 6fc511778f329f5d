"""Checks a certificate with the standard library alone: `python checker.py CERTIFICATE`.

A certificate is a decision tree. This file confirms that the tree is an algorithm that sees the
utilities only through its queries, that it has a branch for every utility function of the class,
and that each leaf has the claimed properties. It restates the definitions on purpose.

A set of goods is an int, with bit g for good g. A value is a pair (function, set). A form is
`sum(coefficient * value) + constant`. A literal (form, True) says that the form is 0 or more, and
(form, False) that it is below 0.
"""

from __future__ import annotations

import json
import sys
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Any

FORMAT = 1
MOST_BYTES = 256 << 20
_FEW_LISTS = 1 << 20
MOST_AGENTS, MOST_GOODS = 64, 4096
CLASSES = ("monotone", "additive")
PROPERTIES = ("EF", "EFX", "EF1", "contiguous", "blocks in line order")

Value = tuple[int, int]
Form = tuple[tuple[tuple[Value, int], ...], int]
Literal = tuple[Form, bool]
Event = Value | Literal
"""A query, or a comparison with its answer."""


class Malformed(ValueError):
    """The file is not a certificate."""


class Rejected(ValueError):
    """The certificate does not show what it says."""


@dataclass(frozen=True)
class Statement:
    claim: str
    agents: int
    goods: int
    utilities: str
    identical: bool
    properties: tuple[str, ...]
    query_bound: int | None


@dataclass(frozen=True)
class Established:
    statement: Statement
    leaves: int
    most_queries: int
    code_follows: bool

    def __str__(self) -> str:
        s = self.statement
        who = f"{s.agents} {'identical ' * s.identical}{s.utilities} agents and {s.goods} goods"
        bound = "" if s.query_bound is None else f" (the bound is {s.query_bound})"
        what = ", ".join(("a partition", *s.properties))
        code = (
            "The code follows the tree." if self.code_follows else "No code was compared with it."
        )
        return (
            f"{ascii(s.claim)[1:-1]}: for all {who}, a decision tree of {self.leaves} leaves gives "
            f"{what}, in at most {self.most_queries} queries{bound}. {code}"
        )


Follow = Callable[[Statement, list[Event], list[int]], None]
"""Is given the events and the allocation of each path, and raises if the code differs."""
Codes = Callable[[list[Statement]], list[Follow | None]]
"""Is given what the checks state, and gives for each the code to compare with it, if any."""


def recheck(path: str, codes: Codes | None = None) -> list[Established]:
    document = _read(path)
    version = _whole(_field(document, "format"), "the format", 1)
    if version > FORMAT:
        raise Malformed(f"it has format {version}, and this checker reads up to {FORMAT}")
    checks = _list(_field(document, "checks"), "the checks")
    if not checks:
        raise Rejected("it holds no check")
    statements, shown, faults = list(map(_statement, checks)), [], []
    follows = codes(statements) if codes else [None] * len(checks)
    for check, s, follow in zip(checks, statements, follows, strict=True):
        try:
            shown.append(_Check(s, check).walk(follow))
        except Rejected as fault:
            faults.append(f"{ascii(s.claim)[1:-1]}, n = {s.agents}, m = {s.goods}: {fault}")
    if faults:
        raise Rejected("\n".join(faults))
    return shown


def established(check: Any) -> Established:
    return _Check(_statement(check), check).walk(None)


def obligations(statement: Statement, bundles: list[int]) -> Iterator[tuple[str, list[Literal]]]:
    """Each way in which the allocation could be unfair, as literals that would all be true."""
    for name in statement.properties:
        for i, j in permutations(range(statement.agents), 2) if name.startswith("EF") else ():
            f, own, other = 0 if statement.identical else i, bundles[i], bundles[j]
            trimmed = [other ^ (1 << good) for good in _goods(other)]
            ways = {"EF": [[other]], "EFX": [[s] for s in trimmed], "EF1": [[other, *trimmed]]}
            for sets in ways[name]:
                envies = [
                    (form({(f, own): 1, (f, s): -1} if s != own else {}), False) for s in sets
                ]
                yield f"{name} of agent {i} towards agent {j}", envies


def form(coefficients: dict[Value, int], constant: int = 0) -> Form:
    """The empty set is worth 0, so it is left out."""
    return tuple(sorted((v, k) for v, k in coefficients.items() if k and v[1])), constant


def coordinates(value: Value, utilities: str) -> list[Value]:
    """What a value is the sum of."""
    function, goods = value
    return [(function, 1 << g) for g in _goods(goods)] if utilities == "additive" else [value]


def _statement(document: Any) -> Statement:
    bound, names = _field(document, "query_bound"), _field(document, "properties")
    return Statement(
        _typed(_field(document, "claim"), str, "the claim"),
        _whole(_field(document, "agents"), "the number of agents", 1, MOST_AGENTS),
        _whole(_field(document, "goods"), "the number of goods", 0, MOST_GOODS),
        _among(_field(document, "utilities"), CLASSES),
        _typed(_field(document, "identical"), bool, "`identical`"),
        tuple(dict.fromkeys(_among(each, PROPERTIES) for each in _list(names, "properties"))),
        None if bound is None else _whole(bound, "the query bound"),
    )


class _Check:
    def __init__(self, statement: Statement, document: Any) -> None:
        self.statement = s = statement
        self.everything, self.functions = (1 << s.goods) - 1, 1 if s.identical else s.agents
        self.forms = [self._form(each) for each in _list(_field(document, "forms"), "the forms")]
        lemmas = _list(_field(document, "lemmas"), "the lemmas")
        self.lemmas = [self._lemma(number, each) for number, each in enumerate(lemmas)]
        self.nodes = _list(_field(document, "tree"), "the tree")
        self._obligations: dict[tuple[int, ...], list[tuple[str, list[Literal]]]] = {}

    def walk(self, follow: Follow | None) -> Established:
        """The nodes come in preorder: after an `if`, its true subtree and then its false one."""
        path: dict[Event, None] = {}
        waiting: list[tuple[int, Form]] = []
        leaves = most = 0
        for number, node in enumerate(self.nodes):
            match node:
                case ["ask", function, goods]:
                    path[self._value(function, goods)] = None
                    continue
                case ["if", index]:
                    test = _entry(self.forms, index, "a form")
                    if any(value not in path for value, _ in test[0]):
                        raise Rejected(f"node {number} compares a value that was not asked for")
                    waiting.append((len(path), test))
                    path[test, True] = None
                    continue
                case ["pruned", lemma]:
                    self._refute(lemma, path, [], f"the pruning of node {number}")
                case ["leaf", bundles, queries, lemmas]:
                    asked = self._leaf(number, path, bundles, queries, lemmas)
                    leaves, most = leaves + 1, max(most, asked)
                    if follow:
                        follow(self.statement, list(path), bundles)
                case _:
                    raise Malformed(f"node {number} is of no known kind")
            if not waiting:
                if number + 1 < len(self.nodes):
                    raise Rejected(f"the tree is complete at node {number}, but goes on")
                return Established(self.statement, leaves, most, follow is not None)
            depth, test = waiting.pop()
            while len(path) > depth:
                path.popitem()
            path[test, False] = None
        raise Rejected("the tree is not complete: a branch is missing")

    def _leaf(
        self, number: int, path: dict[Event, None], bundles: Any, queries: Any, lemmas: Any
    ) -> int:
        s, where = self.statement, f"leaf {number}"
        masks = [_whole(each, "a bundle", 0, self.everything) for each in _list(bundles, where)]
        sizes = sum(each.bit_count() for each in masks)
        if len(masks) != s.agents or sum(masks) != self.everything or sizes != s.goods:
            raise Rejected(f"{where} is not a partition of the goods")
        if "contiguous" in s.properties and any((m + (m & -m)) & m for m in masks):
            raise Rejected(f"{where} is not contiguous")
        listed = [good for each in masks for good in _goods(each)]
        if "blocks in line order" in s.properties and listed != sorted(listed):
            raise Rejected(f"the bundles of {where} are not blocks in line order")
        asked = sum(type(event[0]) is int for event in path)
        if asked != _whole(queries, "a number of queries"):
            raise Rejected(f"{where} records {queries} queries, but its path asks {asked}")
        if s.query_bound is not None and asked > s.query_bound:
            raise Rejected(f"{where} takes {asked} queries, and the bound is {s.query_bound}")
        if tuple(masks) not in self._obligations:
            self._obligations[tuple(masks)] = list(obligations(s, masks))
        owed = self._obligations[tuple(masks)]
        if len(_list(lemmas, where)) != len(owed):
            raise Rejected(f"{where} needs {len(owed)} reasons, and has {len(lemmas)}")
        for (what, unfair), lemma in zip(owed, lemmas, strict=True):
            self._refute(lemma, path, unfair, f"{what} at {where}")
        return asked

    def _refute(self, lemma: Any, path: dict[Event, None], more: list[Literal], what: str) -> None:
        for literal in _entry(self.lemmas, lemma, "a lemma"):
            if literal not in path and literal not in more:
                raise Rejected(f"the reason for {what} rests on something that is not known there")

    def _lemma(self, number: int, document: Any) -> list[Literal]:
        """Literals that cannot all be true: a positive sum of them and axioms says 0 < 0."""
        parts, axioms = (_list(each, "a lemma") for each in _list(document, "a lemma", 2))
        literals: list[Literal] = []
        sums: list[tuple[int, Form]] = []
        for index, truth, multiplier in (_list(each, "a literal", 3) for each in parts):
            literals.append((_entry(self.forms, index, "a form"), _typed(truth, bool, "a truth")))
            sums.append(
                (_whole(multiplier, "a multiplier", 1) * (1 if truth else -1), literals[-1][0])
            )
        for function, lesser, greater, multiplier in (
            _list(each, "an axiom", 4) for each in axioms
        ):
            high = self._value(function, greater)
            if _whole(lesser, "a set") & ~greater or lesser == greater:
                raise Rejected(f"lemma {number} has a false axiom: one set is not within the other")
            sums.append(
                (_whole(multiplier, "a multiplier", 1), form({high: 1, (function, lesser): -1}))
            )
        total: dict[Value, int] = {}
        for scale, (terms, _) in sums:
            for value, coefficient in terms:
                for each in coordinates(value, self.statement.utilities):
                    total[each] = total.get(each, 0) + scale * coefficient
        constant = sum(scale * each[1] for scale, each in sums)
        strict = not all(truth for _, truth in literals)
        if any(total.values()) or constant > 0 or (constant == 0 and not strict):
            raise Rejected(f"the multipliers of lemma {number} give no contradiction")
        return literals

    def _form(self, document: Any) -> Form:
        terms, constant = _list(document, "a form", 2)
        coefficients: dict[Value, int] = {}
        for function, goods, scale in (_list(each, "a term", 3) for each in _list(terms, "a form")):
            value = self._value(function, goods)
            coefficients[value] = coefficients.get(value, 0) + _typed(scale, int, "a coefficient")
        return form(coefficients, _typed(constant, int, "a constant"))

    def _value(self, function: Any, goods: Any) -> Value:
        owner = _whole(function, "a utility function", 0, self.functions - 1)
        return owner, _whole(goods, "a non-empty set", 1, self.everything)


def _goods(mask: int) -> list[int]:
    return [good for good in range(mask.bit_length()) if mask >> good & 1]


def _read(path: str) -> Any:
    try:
        with open(path, "rb") as file:
            packed = file.read(MOST_BYTES)
        unpacker = zlib.decompressobj(31)
        data = unpacker.decompress(packed, MOST_BYTES)
    except OSError as error:
        raise Malformed(f"it cannot be read: {str(error.strerror).lower()}") from None
    except zlib.error:
        raise Malformed("it is damaged, or not compressed with gzip") from None
    if len(data) >= MOST_BYTES:
        raise Malformed(f"it unpacks to more than the limit of {MOST_BYTES >> 20} MB")
    if not unpacker.eof or unpacker.unused_data:
        raise Malformed("it is truncated" if not unpacker.eof else "it goes on after its end")
    # Each takes some 70 bytes of memory. The densest real certificate has one in 8 bytes.
    if data.count(b"[") + data.count(b"{") > _FEW_LISTS + len(data) // 7:
        raise Malformed("it holds far more lists than a certificate of its size can")
    try:
        return json.loads(data)
    except MemoryError:
        raise Malformed("it does not fit in memory") from None
    except (ValueError, RecursionError):
        raise Malformed("what it holds is not JSON") from None


def _field(document: Any, name: str) -> Any:
    if type(document) is not dict or name not in document:
        raise Malformed(f'"{name}" is missing')
    return document[name]


def _typed(value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind:
        raise Malformed(f"{what} must be a JSON {kind.__name__}")
    return value


def _whole(value: Any, what: str, least: int = 0, most: int | None = None) -> int:
    if _typed(value, int, what) < least or (most is not None and value > most):
        raise Malformed(f"{what} is out of range")
    return int(value)


def _list(value: Any, what: str, length: int | None = None) -> list[Any]:
    if length not in (None, len(_typed(value, list, what))):
        raise Malformed(f"{what} must have {length} entries")
    return value  # type: ignore[no-any-return]


def _entry(table: list[Any], index: Any, what: str) -> Any:
    return table[_whole(index, f"the number of {what}", 0, len(table) - 1)]


def _among(value: Any, known: tuple[str, ...]) -> str:
    if value not in known:
        raise Malformed(f"it names something other than {', '.join(known)}")
    return str(value)


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        return 2
    try:
        print(*recheck(arguments[0]), sep="\n")
    except (Malformed, Rejected) as error:
        kind = "rejected" if isinstance(error, Rejected) else "not a certificate"
        print(f"{kind}: {error}", file=sys.stderr)
        return 1 if isinstance(error, Rejected) else 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
