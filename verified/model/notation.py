"""Sets and numbers as people write them."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise

from verified.model.bundle import Bundle
from verified.model.errors import InputError

_UNPRINTABLE = re.compile("[\0-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_ADDRESS = re.compile(" at 0x[0-9a-f]+(?=>)")
_MOST_SHOWN = 64


def printable(text: str) -> str:
    """
    >>> printable("a\\x1b[2Jb")
    'a\\\\x1b[2Jb'
    """
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def set_text(bundle: Bundle) -> str:
    """
    >>> set_text(Bundle([7, 0, 1, 2, 3, 9, 10]))
    '{0..3, 7, 9, 10}'
    """
    parts = [
        f"{first}..{last}" if last > first + 2 else ", ".join(map(str, range(first, last + 1)))
        for first, last in bundle.key
    ]
    return "{" + ", ".join(parts) + "}"


def value_text(value: object, depth: int = 6) -> str:
    """
    >>> from fractions import Fraction
    >>> value_text([(Fraction(1, 2), (Bundle([0, 1]), Bundle([2]))), {"rug": 3}])
    '[(1/2, {0, 1} | {2}), {rug: 3}]'
    """
    if isinstance(value, Bundle):
        return set_text(value)
    if not isinstance(value, list | tuple | set | frozenset | dict):
        try:
            return _ADDRESS.sub("", str(value))
        except Exception:
            return f"a {type(value).__name__}"
    inner = partial(value_text, depth=depth - 1)
    shown = list(islice(value, _MOST_SHOWN if depth else 0))
    if shown and isinstance(value, list | tuple) and all(isinstance(x, Bundle) for x in value):
        return " | ".join(map(inner, value))
    parts = [
        f"{inner(x)}: {inner(value[x])}" if isinstance(value, dict) else inner(x) for x in shown
    ]
    opening, closing = (
        "[]" if isinstance(value, list) else "()" if isinstance(value, tuple) else "{}"
    )
    return opening + ", ".join(parts + ["..."] * (len(value) > len(shown))) + closing


def sets_text(sets: Sequence[Bundle], between: str = " ") -> str:
    return between.join(map(set_text, sets))


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for name, *cells in table:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()


def span_text(numbers: Sequence[int]) -> str:
    """
    >>> span_text([0, 1, 2]), span_text([2, 4, 6]), span_text([3])
    ('0..2', '2, 4, 6', '3')
    """
    stepped = isinstance(numbers, range)
    if numbers[1:] and (numbers[1] - numbers[0] == 1 if stepped else _is_even(numbers, 1)):
        return f"{numbers[0]}..{numbers[-1]}"
    if numbers[4:] and (stepped or _is_even(numbers, 2)):
        return f"{numbers[0]}, {numbers[1]}, ..., {numbers[-1]}"
    return ", ".join(map(str, numbers))


def _is_even(numbers: Sequence[int], step: int) -> bool:
    return all(later - earlier == step for earlier, later in pairwise(numbers))


def numbers(option: str, text: str | None) -> range | None:
    """
    >>> numbers("--goods", "5"), numbers("--goods", "1..8")
    (range(5, 6), range(1, 9))
    """
    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{1,30})(?:\.\.([0-9]{1,30}))?", text.strip())
    if match is None:
        raise InputError(f"{option} takes a whole number or a range such as 1..8, not {text!r}")
    first, last = int(match[1]), int(match[2] or match[1])
    if last < first:
        raise InputError(f"{option} {text} is an empty range; did you mean {last}..{first}?")
    return range(first, last + 1)
