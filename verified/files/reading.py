"""What a user can say about how a table is to be read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from verified.model.errors import InputError


@dataclass(frozen=True)
class Reading:
    agents_in: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    blanks_as_zero: bool = False
    ignore: Sequence[str] = ()
    """Headings of rows or columns to leave out."""
    keep: Sequence[str] = ()
    """Headings that are agents or goods, whatever they look like."""
    quantity: str | None = None
    """The heading of the line that says how many there are of each good."""
    entitlements: Any = None
    """A heading, or a number for each agent: as a list, a dict, "2,1" or "Ann=2,Bob=1"."""
    signed: bool = False
    """Whether values may be negative, or fail to be monotone."""
    no_names: bool = False
    """Whether the first column has values. The rows are then numbered."""

    def __post_init__(self) -> None:
        if self.agents_in not in (None, "rows", "columns"):
            raise InputError(f"--agents-in takes rows or columns, not {self.agents_in!r}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes . or , and not {self.decimal!r}")
        for name in ("ignore", "keep"):
            given = getattr(self, name) or ()
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))
