"""A proof that some truths contradict each other, by cases on their tests.

Where the tests of a case cannot have their values together, that is a small theorem of its own,
about unknown numbers and functions. `omega` or `grind` proves it, once for all cases of its shape.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache

from verified.lean import expressions as ex
from verified.lean.expressions import BOOL, INT, RAT, Node
from verified.lean.solving import Solver, head, is_opaque

Case = dict[Node, bool]
_MOST_CASES = 60_000


class TooLong(Exception):
    """The cases are too many."""


class Arithmetic:
    def __init__(
        self, solver: Solver, name: Callable[[Node], str | None], declare: Callable[[str], None]
    ) -> None:
        self.solver, self.name, self._declare = solver, name, declare
        self._theorems: dict[str, str] = {}

    def absurdity(self, case: Case, proof: Callable[[Node], str]) -> str:
        tests, unknowns = self._abstract(case, with_functions=False)
        with self.solver.scope():
            for each in tests:
                self.solver.tell(each)
            is_linear = self.solver.core(tests) is not None
        if not is_linear:
            tests, unknowns = self._abstract(case, with_functions=True)
        sorts = list(
            dict.fromkeys(
                x for each in unknowns for x in each.sort.split(" → ") if x.startswith("α")
            )
        )
        stated = "".join(
            [
                *(f" ({each} : Type)" for each in sorts),
                *(f" ({x.data} : {x.sort})" for x in unknowns),
                *(
                    f" (h{k} : {_proposition(x, true)})"
                    for k, (x, true) in enumerate(tests.items())
                ),
            ]
        )
        if stated not in self._theorems:
            self._theorems[stated] = f"sum{len(self._theorems)}"
            is_whole = all(each.sort == INT for each in unknowns)
            tactic = "first | omega | grind" if is_whole else "grind (splits := 40)"
            self._declare(f"theorem {self._theorems[stated]}{stated} : False := by {tactic}")
        facts = (
            f"(of_decide_eq_{str(true).lower()} {proof(x)})" if x.op in ("le", "eq") else proof(x)
            for x, true in case.items()
        )
        return " ".join(
            [self._theorems[stated], *(f"({x})" for x in self._types), *unknowns.values(), *facts]
        )

    def _abstract(self, case: Case, *, with_functions: bool) -> tuple[Case, dict[Node, str]]:
        """The tests in terms of unknowns, and what each of those stands for."""
        unknowns: dict[object, tuple[Node, str]] = {}
        self._types: dict[str, str] = {}

        def sort(of: str) -> str:
            return (
                of if of in (INT, RAT, BOOL) else self._types.setdefault(of, f"α{len(self._types)}")
            )

        def unknown(key: object, kind: str, value: str) -> Node:
            return unknowns.setdefault(key, (ex.variable(f"y{len(unknowns)}", kind), value))[0]

        closed = (x for x in ex.parts_of(list(case), set(), under_binders=True) if not x.loose)
        heads = Counter(head(x)[0] for x in closed)

        @cache
        def visit(part: Node) -> Node:
            if part.is_linear or part.op == "eq":
                return ex.rebuilt(part, list(map(visit, part.args)))
            if (
                is_opaque(part)
                or not with_functions
                or heads[head(part)[0]] < 2
                or not head(part)[1]
            ):
                return unknown(part, sort(part.sort), ex.argument(part, self.name))
            body, args = head(part)
            inner = list(map(visit, args))
            value = f"(fun {' '.join(f'z{k}' for k in range(len(args)))} => {ex.text(body)})"
            kind = " → ".join([*(x.sort for x in inner), sort(part.sort)])
            return ex.applied(unknown(body, kind, value), *inner)

        return {visit(x): true for x, true in case.items()}, dict(unknowns.values())


def _proposition(test: Node, true: bool) -> str:
    if test.op not in ("le", "eq"):
        return f"{ex.text(test)} = {str(true).lower()}"
    return "¬" * (not true) + f"({ex.text(test).replace('ᵇ', '')})"


class Resolution:
    """`truths` has the proof of each."""

    def __init__(self, arithmetic: Arithmetic, truths: dict[Node, str]) -> None:
        self._arithmetic, self._truths = arithmetic, truths
        self._names: dict[Node, str] = {}
        self._lines: list[str] = []
        self._ruled_out: list[tuple[Case, str]] = []
        self._cases = 0

    def proof(self) -> list[str]:
        solver = self._arithmetic.solver
        with solver.scope():
            for each in self._tests(list(self._truths), set()):
                self._names[each] = f"b{len(self._names)}"
                solver.tell(each)
            last = self._refuted({})[1]
        return [*self._lines, last]

    def _tests(self, parts: list[Node], seen: set[Node]) -> list[Node]:
        fresh = [each for each in parts if each not in seen and not seen.add(each)]  # type: ignore[func-returns-value]
        return [
            x
            for each in fresh
            for x in (self._tests(list(each.args), seen) if each.is_a_connective else [each])
        ]

    def _refuted(self, case: Case) -> tuple[Case, str]:
        """The part of the case that matters, and a proof of `False` from that."""
        if (cases := self._cases + 1) > _MOST_CASES:
            raise TooLong
        self._cases, reading, options = cases, _Reading(case, self._names), []
        for truth, proof in self._truths.items():
            if (value := reading.value(truth)) is False:
                return reading.used, f"clash {proof} {reading.proof(truth)}"
            if value is None:
                options.append(reading.ways(truth, True))
        for known, proof in self._ruled_out:
            if all(case.get(x, true) == true for x, true in known.items()):
                open_ = [(x, true) for x, true in known.items() if x not in case]
                if not open_:
                    return known, proof
                options += [(1, open_[0][0], not open_[0][1])] * (len(open_) == 1)
        ways, test, true = min(options, key=lambda each: each[0], default=(2, ex.TRUE, True))
        if ways > 1 and (core := self._arithmetic.solver.core(case)) is not None:
            known = {each: case[each] for each in core}
            return self._learnt(known, self._arithmetic.absurdity(known, self._names.__getitem__))
        assert options, "the truths are consistent"
        arms: dict[bool, str] = {}
        used: Case = {}
        for value in (true, not true):
            known, arms[value] = self._refuted(case | {test: value})
            if test not in known:
                return known, arms[value]
            used |= known
        del used[test]
        name, stated = self._names[test], ex.argument(test, self._arithmetic.name)
        proof = f"cases2 {stated} (fun {name} => {arms[True]}) fun {name} => {arms[False]}"
        return self._learnt(used, proof) if ways > 1 or len(proof) > 2000 else (used, proof)

    def _learnt(self, case: Case, proof: str) -> tuple[Case, str]:
        name, text = f"c{len(self._ruled_out)}", self._arithmetic.name
        given = "".join(
            f" ({self._names[x]} : {ex.argument(x, text)} = {str(true).lower()})"
            for x, true in case.items()
        )
        self._lines.append(f"have {name}{given} : False := {proof}")
        self._ruled_out.append((case, " ".join([name, *map(self._names.__getitem__, case)])))
        return self._ruled_out[-1]


class _Reading:
    """What the truths come to in one case."""

    def __init__(self, case: Case, names: dict[Node, str]) -> None:
        self._names, self._values = names, dict[Node, bool | None](case)
        self.used: Case = {}

    def value(self, part: Node) -> bool | None:
        if part not in self._values:
            self._values[part] = self._value(part) if part.is_a_connective else None
        return self._values[part]

    def _value(self, part: Node) -> bool | None:
        args = list(map(self.value, part.args))
        if part.op in ("and", "or", "true"):
            deciding = part.op == "or"
            return deciding if deciding in args else None if None in args else not deciding
        if part.op == "ite":
            return None if args[0] is None else args[1 if args[0] else 2]
        return None if None in args else not args[0] if part.op == "not" else args[0] == args[1]

    def ways(self, part: Node, wanted: bool) -> tuple[int, Node, bool]:
        """In how many ways an open part can get this value, and a first step."""
        if not part.is_a_connective:
            return 1, part, wanted
        args = part.args
        if part.op == "not":
            return self.ways(args[0], not wanted)
        if part.op in ("and", "or"):
            found = [self.ways(each, wanted) for each in args if self.value(each) is None]
            best = min(found, key=lambda each: each[0])
            return best if wanted == (part.op == "and") else (sum(x[0] for x in found), *best[1:])
        first = self.value(args[0])
        if (
            part.op == "eq"
            and (known := self.value(args[1]) if first is None else first) is not None
        ):
            return self.ways(args[first is not None], known == wanted)
        if first is not None:
            return self.ways(args[1 if first else 2], wanted)
        failing = (
            [self.value(each) == (not wanted) for each in args[1:]] if part.op == "ite" else [False]
        )
        ways, *step = self.ways(args[0], not failing[0])
        return ways + (not any(failing)), *step  # type: ignore[return-value]

    def proof(self, part: Node) -> str:
        """That it has its value."""
        value, args = self.value(part), part.args
        if not part.is_a_connective:
            self.used[part] = bool(value)
            return self._names[part]
        rule = {"eq": "iff"}.get(part.op, part.op) + ("T" if value else "F")
        if part.op == "true":
            return "(rfl : true = true)"
        if part.op == "ite":
            rule, args = ("iteT", args[:2]) if self.value(args[0]) else ("iteF", args[::2])
        elif part.op == "eq" and not value:
            rule += "1" if self.value(args[0]) else "2"
        elif part.op in ("and", "or") and value == (part.op == "or"):
            place = list(map(self.value, args)).index(value)
            rule, args = f"{rule}{place + 1}", args[place : place + 1]
        return f"({rule} {' '.join(map(self.proof, args))})"
