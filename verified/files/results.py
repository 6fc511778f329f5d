"""Results as JSON: what `--json` prints and a journal keeps."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from verified.files.counterexamples import counterexample_from, counterexample_json
from verified.files.fields import Field
from verified.model.results import Result, Verdict

FORMAT = 1

_COUNTS = (
    "paths",
    "profiles",
    "failing_profiles",
    "max_queries",
    "query_bound",
    "max_blocks",
    "solver_calls",
    "cross_checked",
    "lean_checked",
)
_TEXTS = ("statement", "scope", "reason", "beyond", "parameters", "lean")
_NAMES = ("unreached", "rests_on", "untested", "guessed", "notes")


def results_json(results: Iterable[Result]) -> dict[str, Any]:
    return {"format": FORMAT, "results": [result_json(each) for each in results]}


def result_json(result: Result) -> dict[str, Any]:
    found = result.counterexample
    optional = {
        **{name: getattr(result, name) for name in (*_TEXTS, *_COUNTS)},
        **{name: list(v) for name in _NAMES if (v := getattr(result, name)) is not None},
        "counterexample": found and counterexample_json(found),
        "seconds": None if result.seconds is None else round(result.seconds, 3),
    }
    return {
        "claim": result.claim,
        "engine": result.engine,
        "agents": result.agents,
        "goods": result.goods,
        "verdict": result.verdict.value,
        **{name: value for name, value in optional.items() if value is not None},
    }


def result_from(field: Field) -> Result:
    optional: dict[str, Any] = {
        **{name: field[name].whole() for name in _COUNTS if name in field},
        **{name: field[name].text() for name in _TEXTS if name in field},
        **{n: tuple(each.text() for each in field[n].items()) for n in _NAMES if n in field},
    }
    if "counterexample" in field:
        optional["counterexample"] = counterexample_from(field["counterexample"])
    if field["verdict"].text() not in list(Verdict):
        field["verdict"].refuse("is no verdict")
    return Result(
        field["claim"].text(),
        field["engine"].text(),
        field["agents"].whole() if "agents" in field else None,
        field["goods"].whole() if "goods" in field else None,
        Verdict(field["verdict"].text()),
        **optional,
    )
