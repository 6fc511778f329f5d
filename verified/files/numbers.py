"""Numbers as people write them: with currency signs, grouped digits, and either decimal mark."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from verified.model.errors import InputError

_CODES = "USD|EUR|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|INR|ILS|CNY|BRL|R|US|kr\\.?|zł|Kč|Fr\\.?"
_PARTS = re.compile(
    rf"((?:{_CODES})?¤?) ?\+?([0-9.,' ]*[0-9][.,]?)([eE][-+]?[0-9]{{1,2}})? ?(¤|%|{_CODES})?"
)
_LONGEST = 100
_FULL_WIDTH = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_PLAIN = {0x2019: "'", 0x2212: "-", **_FULL_WIDTH}


def _pattern(mark: str) -> re.Pattern[str]:
    group = "[,' ]" if mark == "." else "[.' ]"
    grouped = rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    return re.compile(rf"({grouped}|[0-9]*)(?:[{mark}]([0-9]*))?")


_BY_MARK = {mark: _pattern(mark) for mark in ".,"}


@dataclass(frozen=True)
class Written:
    readings: dict[str, Fraction]
    """Its value under each decimal mark with which it is a number."""
    unit: str = ""


@lru_cache(1 << 12)
def written(text: str, signed: bool = False) -> Written:
    """Raises ValueError, whose message ends a sentence about the cell."""
    if text.isascii() and text.isdigit() and len(text) <= _LONGEST:
        return Written(dict.fromkeys(".,", Fraction(int(text))))
    plain = " ".join(text.translate(_PLAIN).split())
    if not plain:
        raise ValueError("is empty; write 0 for no value")
    if len(plain) > _LONGEST:
        raise ValueError(f"is longer than a number may be, {_LONGEST} characters")
    signs = "".join(each for each in plain if unicodedata.category(each) == "Sc")
    unsigned = re.sub(r"^\((.*)\)$", r"\1", re.sub(r"(?<![eE0-9])- ?|-$", "", plain, count=1))
    parts = _PARTS.fullmatch("".join("¤" if each in signs else each for each in unsigned))
    readings = {}
    for mark, pattern in _BY_MARK.items() if parts else ():
        digits = parts and pattern.fullmatch(parts[2])
        if parts and digits and (mark == "." or "," not in digits[1]):
            whole = re.sub("[^0-9]", "", digits[1]) or "0"
            readings[mark] = Fraction(f"{whole}.{digits[2] or 0}{parts[3] or ''}")
    if not parts or not readings or (parts[1] and parts[4]):
        raise ValueError(f"is {plain!r}, which is not a number")
    if unsigned != plain and any(readings.values()):
        if not signed:
            raise ValueError(f"is {plain}, but the value of a good cannot be negative")
        readings = {mark: -value for mark, value in readings.items()}
    return Written(readings, (parts[1] or parts[4] or "").replace("¤", signs))


def is_number(text: str) -> bool:
    try:
        return bool(written(text, True))
    except ValueError:
        return False


def read_all(
    cells: Iterable[tuple[object, str]],
    decimal: str | None,
    likely: str | None = None,
    *,
    signed: bool = False,
) -> tuple[list[Fraction], str | None]:
    """The numbers of some (place, text) pairs under one decimal mark, and that mark if it matters.

    The `likely` mark settles what would otherwise be refused as ambiguous.
    """
    found: list[Written] = []
    against: dict[str, str] = {}
    units: dict[str, str] = {}
    ambiguous = None
    for place, text in cells:
        try:
            number = written(text, signed)
        except ValueError as problem:
            raise InputError(f"{place} {problem}") from None
        found.append(number)
        if len(number.readings) == 1:
            against.setdefault("," if "." in number.readings else ".", f"{place} is {text.strip()}")
        elif ambiguous is None and number.readings["."] != number.readings[","]:
            ambiguous = f"{place} is {text.strip()}"
        if number.unit not in units and any(number.readings.values()):
            units[number.unit] = f"{place} is {text.strip()}"
    named = [where for unit, where in units.items() if unit or "%" in units]
    if len(named) > 1:
        raise InputError(f"{named[0]}, but {named[1]}; use one unit")
    if decimal in against:
        raise InputError(
            f"{against[decimal]}, which is no number with the decimal mark {decimal!r}"
        )
    if len(against) == 2:
        raise InputError(f"{against[',']}, but {against['.']}; use one decimal mark")
    mark = decimal or next((each for each in ".," if against and each not in against), likely)
    if mark is None and ambiguous:
        raise InputError(f"{ambiguous}, which can be read in two ways; give --decimal . or ,")
    return [each.readings[mark or "."] for each in found], mark if against or ambiguous else None
