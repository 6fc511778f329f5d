"""Other libraries' algorithms, in the form that a claim takes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from verified.model.bundle import Bundle
from verified.model.errors import InputError
from verified.model.oracle import Agent


def from_fairpyx(algorithm: Callable[..., Any], **options: Any) -> Callable[..., list[list[int]]]:
    """An algorithm that `fairpyx.divide` takes, unmodified. It is given the value of every good."""
    try:
        import fairpyx
    except ImportError:
        raise InputError("from_fairpyx needs fairpyx: pip install fairpyx") from None

    def adapted(agents: Sequence[Agent], goods: Bundle) -> list[list[int]]:
        if not goods:  # fairpyx has no instance without goods.
            return [[] for _ in agents]
        values = {i: {g: agent.value([g]) for g in goods} for i, agent in enumerate(agents)}
        shares = fairpyx.divide(algorithm, valuations=values, **options)
        return [list(shares[i]) for i in values]

    adapted.__name__ = getattr(algorithm, "__name__", "fairpyx")
    return adapted
