"""Checking a certificate again."""

from __future__ import annotations

import os
from dataclasses import replace

from verified.certificates import checker, tracing
from verified.certificates.checker import Established, Event, Malformed, Rejected, Statement
from verified.files.access import PathLike
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.running.loading import Target, find


def recheck(certificate: PathLike, *claims: Target) -> list[Established]:
    """What a certificate establishes. Raises `Rejected` if it is wrong. It needs no solver.

    Given the claims as well, it confirms that it states them and that their code follows it.
    """
    given = {each.claim.id: each.claim for each in (find(claims) if claims else ())}
    agreed: set[Statement] = set()

    def follow(statement: Statement, events: list[Event], bundles: list[int]) -> None:
        claim = given.get(statement.claim) or (
            next(iter(given.values())) if len(given) == 1 else None
        )
        if not isinstance(claim, Claim):
            raise InputError(
                f"the certificate is about {statement.claim}, whose code was not given"
            )
        if statement not in agreed:
            stated = tracing.statement_of(claim, statement.agents, statement.goods)
            if (
                replace(stated, claim=statement.claim) != statement
                or statement.agents not in claim.agents
            ):
                raise Rejected(f"what it states is not what {claim.id} claims")
            agreed.add(statement)
        tracing.follow(claim, statement, events, bundles)

    try:
        return checker.recheck(os.fspath(certificate), follow if claims else None)
    except Malformed as problem:
        raise InputError(f"{certificate} is not a certificate: {problem}") from None
    except Undecided as reason:
        raise InputError(str(reason)) from None
