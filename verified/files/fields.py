"""Taking typed fields out of JSON that somebody may have edited."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

from verified.model.errors import InputError

_NUMBER = re.compile(r"-?[0-9]{1,4000}(/0*[1-9][0-9]{0,4000}|\.[0-9]{1,4000})?")


def number_json(number: int | Fraction) -> int | str:
    """A whole number as it is, any other as "p/q"."""
    return int(number) if number.denominator == 1 else str(number)


@dataclass(frozen=True)
class Field:
    """A JSON value that knows where it stands, so that an error can say so."""

    value: Any
    file: str
    place: str = ""

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.file}: {self.place or 'the document'} {problem}")

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and self.value.get(key) is not None

    def __getitem__(self, key: str) -> Field:
        if not isinstance(self.value, dict):
            self.refuse("must be an object")
        if key not in self.value:
            self.refuse(f'has no "{key}"')
        return Field(self.value[key], self.file, f"{self.place}.{key}".removeprefix("."))

    def items(self, count: int | None = None) -> list[Field]:
        if not isinstance(self.value, list):
            self.refuse("must be a list")
        if count is not None and len(self.value) != count:
            self.refuse(f"must have {count:,} entries, not {len(self.value):,}")
        return [Field(each, self.file, f"{self.place}[{k}]") for k, each in enumerate(self.value)]

    def optional_items(self, key: str) -> list[Field]:
        return self[key].items() if key in self else []

    def text(self) -> str:
        if not isinstance(self.value, str):
            self.refuse("must be text")
        return self.value

    def whole(self, least: int = 0, most: int | None = None) -> int:
        if type(self.value) is not int or self.value < least:
            self.refuse(f"must be a whole number of at least {least}")
        if most is not None and self.value > most:
            self.refuse(f"must be at most {most:,}, not {self.value:,}")
        return self.value

    def number(self) -> Fraction:
        if type(self.value) is not int and not (
            isinstance(self.value, str) and _NUMBER.fullmatch(self.value)
        ):
            self.refuse('must be a number, or a fraction such as "1/3"')
        return Fraction(self.value)

    def require_format(self, newest: int) -> None:
        version = self["format"].whole(1)
        if version > newest:
            raise InputError(
                f"{self.file} has format {version}, and this release reads up to {newest}; upgrade"
            )
