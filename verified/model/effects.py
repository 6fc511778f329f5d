"""Whether it matters that a formula works out all its parts, where numbers would stop early."""

from __future__ import annotations

import dis
import sys
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from operator import is_
from types import CodeType, FunctionType
from typing import Any

from verified.model.source import is_library, is_machinery


class Surroundings:
    """What the user's running function holds, at the start of a lazy `all_of` or `any_of`."""

    def __init__(self) -> None:
        self._frame: Any = sys._getframe(1)
        while self._frame.f_back and is_machinery(self._frame.f_code.co_filename):
            self._frame = self._frame.f_back
        self._held = self._gather()
        self.has_an_iterator = any(issubclass(type(each), Iterator) for each in self._held)

    @property
    def changed(self) -> bool:
        now = self._gather()
        return len(now) != len(self._held) or not all(map(is_, now, self._held))

    def _gather(self) -> list[Any]:
        passing = _used_at_once(self._frame.f_code)
        named = self._frame.f_locals.items()
        named = [(k, v) for k, v in named if not (k in passing and issubclass(type(v), Iterator))]
        held, seen = [value for name, value in named if name[0] != "." and name[-1] != "_"], set()
        for each in held:
            kind = type(each)
            if id(each) in seen:
                continue
            seen.add(id(each))
            if kind is FunctionType and not is_machinery(each.__code__.co_filename):
                for cell in each.__closure__ or ():
                    with suppress(ValueError):
                        held.append(cell.cell_contents)
            elif issubclass(kind, list | tuple | set | dict | deque):
                parts = each.values() if issubclass(kind, dict) else each
                held += [*parts, None]
        return held


@lru_cache(1024)
def _used_at_once(code: CodeType) -> set[str]:
    """The variables that are read once each time they are set, as in `pairs = zip(...)`."""
    reads, fresh, once = Counter[str](), set[str](), set[str]()
    for each in dis.get_instructions(code):
        fresh = set() if each.is_jump_target else fresh
        names = each.argval if type(each.argval) is tuple else (each.argval,)
        if each.opname == "STORE_FAST":
            fresh.update(names)
        elif "LOAD_FAST" in each.opname:
            reads.update(names)
            once |= fresh.intersection(names)
    return {name for name in once if reads[name] == 1}


def is_users(code: Any) -> bool:
    return code is not None and not (is_machinery(code.co_filename) or is_library(code))
