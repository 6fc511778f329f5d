"""Checks the text of an algorithm, however its free choices are made. See docs/encodings.md."""

from verified.engines.encoding.checking import admits, check, replay
from verified.engines.encoding.goods import Good, Goods, when
from verified.engines.encoding.text import Encoding, Line, Parts, Text, Valuer
from verified.model.conditions import negated

__all__ = [
    "Encoding",
    "Good",
    "Goods",
    "Line",
    "Parts",
    "Text",
    "Valuer",
    "admits",
    "check",
    "negated",
    "replay",
    "when",
]
