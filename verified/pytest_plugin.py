"""Collects the claims of a test file as tests. It imports nothing more until it meets one."""

from __future__ import annotations

import sys
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("verified", "claims about fair division")
    group.addoption("--verified-goods", metavar="M|A..B", help="the numbers of goods (0..5)")
    group.addoption("--verified-engine", metavar="NAME", help="an engine of `check`, or prove")
    group.addoption("--verified-timeout", metavar="S", type=float, default=600.0)


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makeitem(collector: Any, name: str, obj: object) -> list[pytest.Item] | None:
    claims = sys.modules.get("verified.model.claims")
    if claims is None or type(obj) is not claims.Claim:
        return None
    stated_here = getattr(obj, "stated_in", None) == collector.module.__name__
    wanted = name.startswith("test") or (stated_here and not name.startswith("_"))
    return [ClaimItem.from_parent(collector, name=name, claim=obj)] if wanted else []


class ClaimItem(pytest.Item):
    def __init__(self, *, claim: Any, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.claim = claim
        self.own_markers += claim.pytestmark
        self.keywords.update({mark.name: mark for mark in claim.pytestmark})

    def runtest(self) -> None:
        import verified
        from verified.model.notation import numbers

        goods, engine, timeout = (
            self.config.getoption(f"verified_{name}") for name in ("goods", "engine", "timeout")
        )
        try:
            if engine == "prove":
                report = verified.prove(self.claim, timeout=timeout)
            else:
                sizes = numbers("--verified-goods", goods)
                report = verified.check(self.claim, goods=sizes, engine=engine, timeout=timeout)
            problem = None if report else str(report)
        except verified.InputError as error:
            problem = str(error)
        if problem is not None:
            pytest.fail(problem, pytrace=False)

    def reportinfo(self) -> tuple[Any, int | None, str]:
        return self.path, 0, f"claim {self.name}"
