"""What an encoding is written with. See docs/encodings.md and docs/lower-bounds.md."""

from verified.engines.encoding import (
    Encoding,
    Good,
    Goods,
    Line,
    Parts,
    Text,
    Valuer,
    negated,
    when,
)
from verified.engines.games import Asked, GameEncoding

__all__ = [
    "Asked",
    "Encoding",
    "GameEncoding",
    "Good",
    "Goods",
    "Line",
    "Parts",
    "Text",
    "Valuer",
    "negated",
    "when",
]
