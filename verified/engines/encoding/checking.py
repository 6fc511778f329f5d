"""The engine: whether a claim holds under every reading of a text."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from verified.engines.concrete import in_scope
from verified.engines.encoding.arithmetic import at_least
from verified.engines.encoding.reading import Modelled, Stored, read
from verified.engines.encoding.setting import Setting, known_text
from verified.engines.encoding.text import Encoding
from verified.engines.encoding.unfolding import Branch, Unfolded, unfold
from verified.engines.solver import Script
from verified.model.bundle import Allocation
from verified.model.claims import Claim
from verified.model.conditions import as_term
from verified.model.errors import InputError, Undecided
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.model.set_functions import AdditiveUtility
from verified.terms.language import (
    FALSE,
    TRUE,
    Term,
    and_,
    not_,
    or_,
)
from verified.terms.smtlib import script

ENGINE = "encoding"

# Few branches are hard ones, best solved alone. Many are easy, and share the cost of a solver call.
_FEW_BRANCHES = 16
_LARGEST_BATCH = 8


def check(
    claim: Claim, encoding: Encoding, agents: int, goods: int, *, scripts: bool = False
) -> Result:
    """Check every instance of this size under every reading, and keep the `scripts` if wanted."""
    _require_size(claim, agents, goods)
    result = Result(claim.id, ENGINE, agents, goods, Verdict.UNKNOWN, claim.utilities.name)
    if not claim.applies_to(goods):
        return replace(result, verdict=Verdict.VACUOUS, reason="the claim is not about this size")
    try:
        setting = Setting(claim, agents, goods, keeping=scripts)
        return replace(_decide(setting, encoding, result), solver_calls=setting.solver.calls)
    except Undecided as undecided:
        return replace(result, reason=str(undecided))


def replay(
    claim: Claim, encoding: Encoding, counterexample: Counterexample
) -> Counterexample | None:
    """The counterexample worked out again, or None if the text does not fail in that way."""
    instance = counterexample.instance
    _require_instance(claim, instance)
    again = read(claim, encoding, instance, Stored(counterexample.readings))
    if again is None or _sets(again.allocation) != _sets(counterexample.allocation):
        return None
    return replace(again, source=counterexample.source)


def admits(claim: Claim, encoding: Encoding, instance: Instance, allocation: Allocation) -> bool:
    """Whether some reading of the text gives this allocation on this instance."""
    _require_instance(claim, instance)
    goods = [good for bundle in allocation for good in bundle]
    if len(allocation) != instance.agents or sorted(goods) != list(range(instance.goods)):
        return False

    def gives(branch: Branch) -> Term:
        pairs = zip(branch.bundles, map(branch.text.bundle, allocation), strict=True)
        return and_(branch.taken, *(as_term(a.same_as(b)) for a, b in pairs))

    unfolded = unfold(encoding, partial(known_text, claim, encoding, instance), TRUE)
    return Script().satisfiable(script([or_(*map(gives, unfolded.branches))]))


def _decide(setting: Setting, encoding: Encoding, result: Result) -> Result:
    if not setting.possible(setting.assumed):
        return replace(result, verdict=Verdict.VACUOUS, reason="no instance meets the assumptions")
    claim, unfolded = setting.claim, _unfold(setting, encoding)
    open_obligation, names = None, {}
    for name, failure in _failures(setting, unfolded):
        names[failure] = name
        if setting.possible(failure):
            counterexample = _confirm(setting, encoding, failure)
            if counterexample is not None:
                return replace(result, verdict=Verdict.REFUTED, counterexample=counterexample)
            open_obligation = open_obligation or name
    if open_obligation:
        raise Undecided(
            f"not shown, and the solver's example does not refute it: {open_obligation}"
        )
    bound = claim.query_bound(setting.goods, len(setting.agents))
    if bound is not None and setting.possible(_asks_over(bound, unfolded.branches)):
        # A count is an upper bound, since repeated queries are free. So it refutes nothing.
        raise Undecided(f"the text's count of queries can exceed the bound of {bound}")
    if claim.block_bound is not None:
        raise Undecided("an encoding does not say which sets are asked about")
    shown = tuple(
        (names.get(f, "a relation between sets, or the query bound"), text)
        for f, text in setting.refuted.items()
    )
    unreached = [c for c in encoding.cases if not setting.possible(or_(*unfolded.cases[c]))]
    return replace(
        result, verdict=Verdict.HOLDS, query_bound=bound, unreached=tuple(unreached), scripts=shown
    )


def _unfold(setting: Setting, encoding: Encoding) -> Unfolded:
    return unfold(encoding, partial(setting.text, encoding), setting.assumed)


def _failures(setting: Setting, unfolded: Unfolded) -> Iterator[tuple[str, Term]]:
    """The ways to fail. If none is possible, every instance has a run and every run is right."""
    endings: dict[tuple[Any, ...], list[Branch]] = defaultdict(list)
    for branch in unfolded.branches:
        endings[branch.case, *(bundle.members for bundle in branch.bundles)].append(branch)
    failures: dict[str, list[Term]] = defaultdict(list)
    for branches in endings.values():
        case, text, bundles = branches[0].case, branches[0].text, branches[0].bundles
        taken = or_(*(branch.taken for branch in branches))
        partition = text.goods.is_split_into(bundles)
        if not setting.always(partition):
            failures["partition"].append(and_(taken, not_(partition)))
        for each in setting.claim.properties:
            holds = as_term(text.satisfies(each, text.agents, bundles))
            name = f"{each.name} in {case}" if case else each.name
            failures[name].append(and_(taken, not_(holds)))
    for name, ways in (*unfolded.failures.items(), *failures.items()):
        distinct = [way for way in dict.fromkeys(ways) if way is not FALSE]
        size = min(1 + len(distinct) // _FEW_BRANCHES, _LARGEST_BATCH)
        batches = [distinct[k : k + size] for k in range(0, len(distinct), size)] or [[]]
        for k, batch in enumerate(batches, 1):
            yield name if len(batches) == 1 else f"{name}, part {k}", or_(*batch)


def _asks_over(bound: int, branches: Sequence[Branch]) -> Term:
    return or_(*(and_(b.taken, not_(at_least(bound, b.text.queries))) for b in branches))


def _confirm(setting: Setting, encoding: Encoding, failure: Term) -> Counterexample | None:
    example = setting.example(failure)
    if example is None or not in_scope(setting.claim, example[0]):
        return None
    found = read(setting.claim, encoding, example[0], Modelled(example[1]))
    return found and replay(setting.claim, encoding, found)


def _sets(allocation: Allocation | None) -> list[Any] | None:
    return None if allocation is None else [bundle.key for bundle in allocation]


def _require_size(claim: Claim, agents: int, goods: int) -> None:
    if agents not in claim.agents or goods < 0:
        raise InputError(f"{claim.id} is not about {agents} agents and {goods} goods")


def _require_instance(claim: Claim, instance: Instance) -> None:
    _require_size(claim, instance.agents, instance.goods)
    exist = all(0 <= good < instance.goods for good in instance.designated)
    additive = [each for each in instance.utilities if isinstance(each, AdditiveUtility)]
    complete = all(len(each.values) == instance.goods for each in additive)
    if not (exist and complete and in_scope(claim, instance)):
        raise InputError(f"the instance is not one that {claim.id} is about")
