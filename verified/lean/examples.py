"""Runs of the Python function, which Lean repeats on the definition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from verified.engines.prover.proof import Proof
from verified.engines.prover.witnesses import Agreed
from verified.lean import prelude
from verified.model.bundle import Bundle, goods_of
from verified.model.classes import MOST_GOODS_FOR_TABLES, subsets
from verified.model.results import Instance
from verified.model.set_functions import MonotoneUtility

_MORE = 3


def examples(proof: Proof, runs: list[Agreed]) -> str:
    """Each run that was the first to reach some branch, and a few more."""
    more = sorted((x for x in runs if not x.is_new), key=lambda each: abs(each.instance.goods - 5))
    listed = (
        x for run in (*(x for x in runs if x.is_new), *more[:_MORE]) for x in _example(proof, run)
    )
    return prelude.source("Examples") + "".join(listed)


def _example(proof: Proof, run: Agreed) -> Iterator[str]:
    instance, claim = run.instance, proof.claim
    if (profile := _profile(instance)) is None:
        return
    given = [
        instance.goods,
        *[instance.agents] * (proof.agents is None),
        f"({profile})",
        *[f"(fun i => {_list(instance.weights)}.getD i.toNat 1)"] * claim.weighted,
        *(f"({value})" for _, value in instance.parameters),
        *instance.designated,
    ]
    shown = "X" if claim.always else f"bundles {instance.agents} X"
    expected = "true" if claim.always else _list(_list(sorted(each)) for each in run.allocation)
    yield (
        f"#guard (outcome (algorithm {' '.join(map(str, given))}) {_list(instance.choices)}).map\n"
        f"  (fun (X, count) => ({shown}, count)) == some ({expected}, {run.queries})\n"
    )


def _profile(instance: Instance) -> str | None:
    utilities = list[Any](instance.utilities)
    if instance.additive:
        return f"summed {_list(_list(each.values) for each in utilities)}"
    if all(isinstance(each, MonotoneUtility) and not each.floors for each in utilities):
        sets = ((f"({_list(goods_of(s))}, {x})" for s, x in each.sets) for each in utilities)
        return f"covering {_list(map(_list, sets))}"
    if instance.goods > MOST_GOODS_FOR_TABLES - 2:
        return None
    every = list(subsets(Bundle(range(instance.goods))))
    return f"tabled {_list(_list(map(each, every)) for each in utilities)}"


def _list(parts: Iterable[str | int | Fraction]) -> str:
    return f"[{', '.join(map(str, parts))}]"
