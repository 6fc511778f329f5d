"""The answers that people have given so far, and the list of goods that they are asked about."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from verified.files.access import PathLike, read_json, read_text, write
from verified.files.counterexamples import runs_json, set_from
from verified.files.fields import Field, number_json
from verified.files.naming import clean, require_names
from verified.model.bundle import Bundle
from verified.model.errors import InputError
from verified.model.named_values import Valuations, require_size

FORMAT = 1

Answer = tuple[int, Bundle, Fraction]


def read_goods(path: PathLike, encoding: str | None) -> list[str]:
    """One good on each line."""
    lines = read_text(path, encoding)[0].split("\n")
    require_size(0, len(lines))
    named = [(f"{path}, line {n}", clean(line)) for n, line in enumerate(lines, 1) if clean(line)]
    require_names(named)
    return [name for _, name in named]


def save_answers(path: PathLike, question: Valuations, answers: Sequence[Answer]) -> None:
    listed = [{"agent": a, "runs": runs_json(b), "value": number_json(v)} for a, b, v in answers]
    write(path, json.dumps({"format": FORMAT, **_question(question), "answers": listed}) + "\n")


def load_answers(path: PathLike, question: Valuations) -> list[Answer]:
    if not os.path.exists(path):
        return []
    document = Field(read_json(path), str(path))
    document.require_format(FORMAT)
    for name, expected in _question(question).items():
        if document[name].value != expected:
            raise InputError(
                f'{path} holds answers for other "{name}"; name another with --answers'
            )
    agents, goods = len(question.agents), len(question.goods)
    return [
        (each["agent"].whole(0, agents - 1), set_from(each["runs"], goods), each["value"].number())
        for each in document["answers"].items()
    ]


def _question(question: Valuations) -> dict[str, Any]:
    goods = len(question.goods) if isinstance(question.goods, range) else list(question.goods)
    return {"agents": list(question.agents), "goods": goods, "additive": question.additive}
