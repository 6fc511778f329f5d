"""Counterexamples as JSON. docs/formats.md describes the fields."""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from verified.files.access import PathLike, read_json, write
from verified.files.fields import Field, number_json
from verified.model.bundle import Bundle, from_mask, from_runs
from verified.model.classes import MOST_GOODS_FOR_TABLES
from verified.model.results import MOST_AGENTS, MOST_GOODS, Counterexample, Instance, Query
from verified.model.set_functions import (
    AdditiveUtility,
    MonotoneUtility,
    StoredUtility,
    TableUtility,
)

FORMAT, WEIGHTED_FORMAT, LATEST_FORMAT = 1, 2, 3
"""An older reader would pass over the weights or the parameters, and so run another instance."""


def save_counterexample(counterexample: Counterexample, path: PathLike) -> None:
    """Write a counterexample. It names its claim file relative to itself, so both can be moved."""
    source = counterexample.source and os.path.relpath(counterexample.source, Path(path).parent)
    fields = counterexample_json(replace(counterexample, source=source))
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in fields.items())
    write(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_counterexample(path: PathLike) -> Counterexample:
    """Read a saved counterexample, or the first one in the output of `--json`."""
    document = Field(read_json(path), str(path))
    document.require_format(LATEST_FORMAT)
    if "results" in document:
        found = [r["counterexample"] for r in document["results"].items() if "counterexample" in r]
        document = found[0] if found else document.refuse("holds no counterexample")
    stored = counterexample_from(document)
    if stored.source is not None and os.path.exists(Path(path).parent / stored.source):
        return replace(stored, source=os.path.normpath(Path(path).parent / stored.source))
    return stored


def counterexample_json(counterexample: Counterexample) -> dict[str, Any]:
    instance, allocation = counterexample.instance, counterexample.allocation
    values = [[name, number_json(value)] for name, value in instance.parameters]
    return {
        "format": LATEST_FORMAT if values else WEIGHTED_FORMAT if instance.weights else FORMAT,
        "claim": counterexample.claim,
        "source": counterexample.source,
        "agents": instance.agents,
        "goods": instance.goods,
        "utilities": [_utility_json(each) for each in instance.utilities],
        **({"weights": list(map(number_json, instance.weights))} if instance.weights else {}),
        **({"parameters": values} if values else {}),
        "designated": list(instance.designated),
        "choices": list(instance.choices),
        "readings": [list(each) for each in counterexample.readings],
        "allocation": None if allocation is None else [sorted(each) for each in allocation],
        "failed": counterexample.failed,
        "explanation": list(counterexample.explanation),
        "queries": [
            {
                "agent": q.agent,
                "runs": runs_json(q.bundle),
                "value": number_json(q.value),
                "line": q.line,
            }
            for q in counterexample.queries
        ],
    }


def counterexample_from(field: Field) -> Counterexample:
    field.require_format(LATEST_FORMAT)
    agents, goods = field["agents"].whole(1, MOST_AGENTS), field["goods"].whole(0, MOST_GOODS)
    utilities = tuple(_utility(each, goods) for each in field["utilities"].items())
    if len(utilities) not in (1, agents):
        field["utilities"].refuse("must hold one function, or one for each agent")
    designated = tuple(each.whole(0, goods - 1) for each in field.optional_items("designated"))
    choices = tuple(each.whole() for each in field.optional_items("choices"))
    weights = (
        tuple(w.number() for w in field["weights"].items(agents)) if "weights" in field else ()
    )
    if any(each <= 0 for each in weights):
        field["weights"].refuse("must be positive")
    pairs = (each.items(2) for each in field.optional_items("parameters"))
    values = tuple((name.text(), value.number()) for name, value in pairs)
    allocation = None
    if "allocation" in field:
        bundles = field["allocation"].items(agents)
        allocation = tuple(Bundle(g.whole(0, goods - 1) for g in b.items()) for b in bundles)
    return Counterexample(
        field["claim"].text(),
        Instance(agents, goods, utilities, designated, choices, weights, values),
        allocation,
        field["failed"].text(),
        tuple(line.text() for line in field.optional_items("explanation")),
        tuple(
            Query(
                q["agent"].whole(),
                set_from(q["runs"], goods),
                q["value"].number(),
                q["line"].text(),
            )
            for q in field.optional_items("queries")
        ),
        tuple(
            (name.text(), how.text())
            for name, how in (each.items(2) for each in field.optional_items("readings"))
        ),
        field["source"].text() if "source" in field else None,
    )


def _utility_json(utility: StoredUtility) -> dict[str, Any]:
    if isinstance(utility, MonotoneUtility):
        sets = [{"runs": runs_json(from_mask(s)), "value": number_json(v)} for s, v in utility.sets]
        return {"monotone": sets, "floors": list(map(number_json, utility.floors))}
    kind = "additive" if isinstance(utility, AdditiveUtility) else "table"
    return {kind: list(map(number_json, utility.values))}


def _utility(field: Field, goods: int) -> StoredUtility:
    if "additive" in field:
        return AdditiveUtility(tuple(each.number() for each in field["additive"].items(goods)))
    if "table" in field:
        if goods > MOST_GOODS_FOR_TABLES:
            field.refuse(f"is a table, which is limited to {MOST_GOODS_FOR_TABLES} goods")
        return TableUtility(tuple(each.number() for each in field["table"].items(1 << goods)))
    if "monotone" not in field:
        field.refuse('must have "additive", "monotone" or "table"')
    sets = tuple(
        (set_from(s["runs"], goods).mask, s["value"].number()) for s in field["monotone"].items()
    )
    floors = field["floors"].items(goods + 1) if field.optional_items("floors") else []
    return MonotoneUtility(sets, tuple(each.number() for each in floors))


def runs_json(bundle: Bundle) -> list[list[int]]:
    return [list(run) for run in bundle.key]


def set_from(field: Field, goods: int) -> Bundle:
    runs: list[tuple[int, int]] = []
    for first, last in (run.items(2) for run in field.items()):
        start = first.whole(runs[-1][1] + 2 if runs else 0, goods - 1)
        runs.append((start, last.whole(start, goods - 1)))
    return from_runs(tuple(runs))
