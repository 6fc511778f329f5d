"""Where to apply a quantifier over the agents. Nothing here is trusted.

Such quantifiers are nested, and their instances make new terms, so to try every number that has a
name swamps the solver. A quantifier is tried only where a table that it reads has been read, and an
instance is left out if the model meets it already.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from verified.engines.prover.obligations.models import Model
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import INT, NUMBERS, Term, conjuncts, not_

_ANY = terms.placeholder("any")
_READS = ("apply", "has", "position", "element", "utility", "weight", "values_above")

Read = tuple[object, int]
"""A table or a line, and the place of an argument."""


def is_over_many_numbers(line: Term) -> bool:
    return line.sort == NUMBERS and line.high > 8


def reads(atom: Term) -> Iterator[tuple[Read, Term]]:
    """The whole numbers at which an atom reads a table or a line."""
    if atom.op in _READS:
        what = atom.data or (
            atom.op if atom.op in ("utility", "weight", "values_above") else atom.args[0]
        )
        kind = (what, "element") if atom.op == "element" else what
        yield from (((kind, k), x) for k, x in enumerate(atom.args) if x.sort == INT)


def triggers(definitions: Definitions, quantifier: Term) -> list[tuple[Read, Term]]:
    """Where the body reads at its variable, each with what it adds to that."""
    line, body = quantifier.args[0], body_at(quantifier, _ANY)
    found: dict[tuple[Read, Term], None] = {}
    seen: set[Term] = set()
    waiting = [ex.has(line, _ANY), body]
    while waiting:
        for each in terms.subterms([definitions.unfold(waiting.pop())], seen):
            if each.op in ("all", "total") and not each.loose and _ANY.data in each.placeholders:
                waiting.append(body_at(each, ex.member_of(each.args[0])))
            for read, at in () if each.loose else reads(each):
                found |= {(read, x - _ANY): None for x in _arms(at) if not (x - _ANY).placeholders}
    return list(found)


def _arms(place: Term) -> list[Term]:
    """What a sum may come to. A negative index, for one, is a choice between two places."""
    for scale, part in terms.summands(place)[0]:
        if part.op == "ite" and part.placeholders:
            arms = (place + terms.scaled(each - part, scale) for each in part.args[1:])
            return [x for each in arms for x in _arms(each)]
    return [place]


@dataclass(frozen=True)
class Wanted:
    """A quantifier and those within it, each with the member at which to apply it."""

    path: tuple[tuple[Term, Term], ...]
    depth: float
    atoms: frozenset[Term]
    """The terms that the instances speak of."""


@dataclass
class Matcher:
    definitions: Definitions
    body: Callable[[Term, Term], Term]
    model: Model
    candidates: Callable[[Term], Iterable[tuple[Term, float]]]
    """The members to try, each with how many instances have led to it."""
    _atoms_of: dict[Term, frozenset[Term]] = field(default_factory=dict)

    def wanted(self, quantifier: Term, member: Term, depth: float) -> Iterator[Wanted]:
        has = self.definitions.has(self.definitions.unfold(quantifier.args[0]), member)
        if self.model(has) != 0:
            body = self.body(quantifier, member)
            for each in self._unmet(body, depth):
                atoms = each.atoms | self._atoms(has) | self._atoms(body)
                yield Wanted(((quantifier, member), *each.path), each.depth, atoms)

    def distance(self, wanted: Wanted) -> float:
        """0 if the model breaks the instance. It is large if a member is new to all its terms."""
        known = [each for each in wanted.atoms if self.model(each) is not None]
        spoken_of = frozenset().union(*map(_numbers_in, known))
        parts = ([x for _, x in terms.summands(member)[0]] for _, member in wanted.path)
        new = sum(bool(each) and spoken_of.isdisjoint(each) for each in parts)
        return min(len(wanted.atoms) - len(known), 2) / 2 + 2 * new

    def _unmet(self, test: Term, depth: float) -> Iterator[Wanted]:
        if self.model(test) == 1:
            return
        options = [x for x in map(not_, conjuncts(not_(test))) if self.model(x) != 0]
        if any(x.op == "not" and self._has_a_witness(x.args[0]) for x in options):
            return
        if len(options) == 1 and options[0].op == "and":
            yield from (x for each in options[0].args for x in self._unmet(each, depth))
        elif len(options) == 1 and options[0].op == "all":
            for member, own in self.candidates(options[0]):
                yield from self.wanted(options[0], member, max(depth, own))
        else:
            yield Wanted((), depth, frozenset())

    def _has_a_witness(self, quantifier: Term) -> bool:
        if quantifier.op != "all":
            return False
        line = self.definitions.unfold(quantifier.args[0])
        return any(
            self.model(self.definitions.has(line, member)) == 1
            and self.model(self.body(quantifier, member)) == 0
            for member, _ in self.candidates(quantifier)
        )

    def _atoms(self, term: Term) -> frozenset[Term]:
        if term not in self._atoms_of:
            test = self.model(term.args[0]) if term.op == "ite" else None
            args = term.args if test is None else (term.args[0], term.args[1 if test else 2])
            self._atoms_of[term] = (
                frozenset([term] if term.op not in terms.BINDERS and term.args else [])
                if term.op in (*terms.BINDERS, *_READS, "size", "witness")
                else frozenset().union(*map(self._atoms, args))
            )
        return self._atoms_of[term]


@terms.remembered
def _numbers_in(term: Term) -> frozenset[Term]:
    inner = () if term.op in (*terms.BINDERS, "witness", "filter") else term.args
    return frozenset(x for x in inner if x.sort == INT).union(*map(_numbers_in, inner))


def distinct(model: Model, members: Iterable[tuple[Term, float]]) -> list[tuple[Term, float]]:
    """Of those with the same value, the one that the fewest instances have led to."""
    found: dict[object, tuple[Term, float]] = {}
    for member, depth in sorted(members, key=lambda each: each[1]):
        found.setdefault(member if (value := model(member)) is None else value, (member, depth))
    return list(found.values())
