"""Checking a certificate again."""

from __future__ import annotations

import math
import os
import sys
import zipfile
from contextlib import redirect_stdout
from dataclasses import replace
from functools import cache, partial
from typing import Any

from verified.certificates import checker, tracing
from verified.certificates.checker import Event, Follow, Malformed, Rejected, Statement
from verified.files.access import PathLike
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.running.loading import Found, Target, find


def recheck(certificate: PathLike, *claims: Target, timeout: float = math.inf) -> list[Any]:
    """What a certificate establishes. Raises `Rejected` if it is wrong. It needs no solver.

    Given claims as well, it confirms that it states each of them and that their code follows it.
    The certificate of an existence claim is checked only together with the claim, by a checker
    that gets `timeout` seconds. If that gives no verdict, `Unsettled` is raised.
    """
    if not isinstance(timeout, int | float) or not timeout > 0:
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout}")
    given = {each.claim.id: each for each in (find(claims) if claims else ())}
    stated_at = cache(tracing.statement_of)

    def codes(statements: list[Statement]) -> list[Follow | None]:
        names = list(dict.fromkeys(each.claim for each in statements))
        # A lone claim may have been renamed since.
        named = (
            dict(zip(names, given.values(), strict=True))
            if len(names) == len(given) == 1
            else given
        )
        lacking = [name for name in named if name not in names]
        if lacking:
            raise Rejected(f"it has nothing on {', '.join(lacking)}, only on {', '.join(names)}")
        return [partial(follow, named[s.claim]) if s.claim in named else None for s in statements]

    def follow(found: Found, statement: Statement, events: list[Event], bundles: list[int]) -> None:
        claim, size = found.claim, (statement.agents, statement.goods)
        if not isinstance(claim, Claim):
            raise InputError(f"{claim.id} is a lower bound, which has no code to compare")
        found.enter()
        stated = replace(stated_at(claim, *size), claim=statement.claim)
        if stated != statement or size[0] not in claim.agents or not claim.applies_to(size[1]):
            raise Rejected(f"what it states is not what {claim.id} claims")
        tracing.follow(claim, statement, events, bundles)

    try:
        with redirect_stdout(sys.stderr):
            if zipfile.is_zipfile(certificate):
                from verified.certificates import refutations

                stated = [each.claim for each in given.values()]
                return refutations.recheck(os.fspath(certificate), stated, timeout)
            return checker.recheck(os.fspath(certificate), codes)
    except Malformed as problem:
        raise InputError(f"{certificate} is not a certificate: {problem}") from None
    except Undecided as reason:
        raise InputError(str(reason)) from None
