"""The queries and comparisons of one run on symbolic values. No solver takes part."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice
from typing import Any

from verified.certificates.checker import (
    CLASSES,
    MOST_GOODS,
    Event,
    Form,
    Rejected,
    Statement,
    form,
)
from verified.model.bundle import Bundle, as_bundle
from verified.model.claims import Claim
from verified.model.classes import Additive, Monotone
from verified.model.errors import InputError, Undecided
from verified.model.observer import Observer, current
from verified.model.oracle import ZERO, agents_with, require_goods
from verified.model.properties import EF, EF1, EFX, Contiguous, InOrder
from verified.model.source import describe_error
from verified.model.values import symbolic
from verified.terms.language import Term, summands, value


def statement_of(claim: Claim, agents: int, goods: int) -> Statement:
    """The claim at one size as a certificate states it. Refuses what a certificate cannot say."""
    uncovered = [
        *(
            each.name
            for each in claim.properties
            if each not in (EF, EFX, EF1, Contiguous, InOrder)
        ),
        *[f"{claim.utilities.name} utilities"] * (claim.utilities not in (Monotone, Additive)),
        *["weights"] * claim.weighted,
        *["a pool"] * claim.partial,
        *["@always"] * claim.always,
        *["assumptions"] * bool(claim.assuming),
        *["designated goods"] * bool(claim.designated),
        *["the steps of a proof"] * bool(claim.steps),
        *["a bound on blocks"] * (claim.block_bound is not None),
        *[f"more than {MOST_GOODS:,} goods"] * (goods > MOST_GOODS),
    ]
    if uncovered:
        raise InputError(
            f"a certificate for {claim.id} would need {uncovered[0]!r}; certificates cover "
            f"{' and '.join(CLASSES)} utilities with EF, EFX, EF1, contiguity and query bounds"
        )
    names = tuple(dict.fromkeys(each.name for each in claim.properties))
    bound = claim.query_bound(goods, agents)
    return Statement(claim.id, agents, goods, claim.utilities.name, claim.identical, names, bound)


class Trace(Observer):
    def __init__(self, claim: Claim, statement: Statement, answer: Callable[[Trace, Form], bool]):
        self.events: dict[Event, None] = {}
        self.reached: set[str] = set()
        self.stepped, self._claim = False, claim
        self._goods, self._answer = statement.goods, answer
        functions = claim.functions(statement.agents)
        agents = agents_with([partial(self._value, f) for f in range(functions)], statement.agents)
        token = current.set(self)
        try:
            returned = islice(claim.run(agents, Bundle(range(self._goods)), ()), len(agents) + 1)
            self.bundles = [self._mask(each) for each in list(returned)]
        except (Exception, SystemExit) as error:
            raise self.undecided or Undecided(f"the code raised {describe_error(error)}") from None
        finally:
            current.reset(token)
        if self.undecided is not None:
            raise self.undecided

    def truth(self, atom: Term) -> bool:
        if atom.op == "not":
            return not self.truth(atom.args[0])
        parts, constant = summands(atom.args[0])
        factors = {each.data: int(k) for k, each in parts}
        if None in factors:
            self.give_up("a certificate does not cover products of values")
        test = form(factors, int(constant))
        if (test, True) not in self.events and (test, False) not in self.events:
            self.events[test, self._answer(self, test)] = None
        return (test, True) in self.events

    def case(self, name: str) -> None:
        self.reached.add(name)

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        self.reached.add(name)
        self.stepped = self.stepped or self._claim.checks_step(name, statement)

    def choose(self, options: object) -> int:
        self.give_up("a certificate does not cover `choose`")

    def _value(self, function: int, goods: Iterable[int]) -> Any:
        bundle = as_bundle(goods)
        if not bundle:
            return ZERO
        require_goods(bundle, self._goods)
        self.events[function, bundle.mask] = None
        return symbolic(value(function, bundle.mask))

    def _mask(self, goods: Iterable[int]) -> int:
        listed = list(islice(goods, self._goods + 1))
        if Bundle(listed).size < len(listed):
            self.give_up("the code gives out a good twice")
        return Bundle(listed).mask


def follow(claim: Claim, statement: Statement, events: list[Event], bundles: list[int]) -> None:
    """Raise unless the code, given the answers of this path, does just what the path records."""
    answers = (event[1] for event in events if type(event[1]) is bool)

    def answer(trace: Trace, test: Form) -> bool:
        given = next(answers, None)
        return trace.give_up("it compares more") if given is None else bool(given)

    try:
        trace = Trace(claim, statement, answer)
    except Undecided as reason:
        raise Rejected(f"the code of {claim.id} does not follow the tree: {reason}") from None
    if list(trace.events) != events or trace.bundles != bundles:
        differs = "allocates" if list(trace.events) == events else "asks or compares"
        raise Rejected(f"the code of {claim.id} does not follow the tree: it {differs} otherwise")
