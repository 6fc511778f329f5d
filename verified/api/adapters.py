"""Other libraries' algorithms, in the form that a claim takes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import Any

from verified.model.bundle import Bundle
from verified.model.decimals import Plain
from verified.model.errors import InputError
from verified.model.oracle import Agent

_CATEGORIES = ("item_categories", "category_capacities")


def from_fairpyx(algorithm: Callable[..., Any], **options: Any) -> Callable[..., list[list[int]]]:
    """An algorithm that `fairpyx.divide` takes, unmodified. It is given the value of every good.

    Agents are called "a0", "a1", ... and goods "g0", "g1", ..., unless an option names them by
    number. All goods are of one category, which has no limit.
    """
    try:
        import fairpyx
    except ImportError:
        raise InputError("from_fairpyx needs fairpyx: pip install fairpyx") from None
    name = getattr(algorithm, "__name__", "fairpyx")
    parameters = list(inspect.signature(algorithm).parameters.values())[1:]
    needed = [p.name for p in parameters if p.default is p.empty and p.kind < p.VAR_KEYWORD]
    needed = [each for each in needed if each not in options and each != "args"]
    numbered = any(map(_names_by_number, options.values()))

    def divided(rows: list[list[Any]], numbered: bool) -> list[list[int]]:
        people, things = _names("a", len(rows), numbered), _names("g", len(rows[0]), numbered)
        values = {
            i: dict(zip(things, row, strict=True)) for i, row in zip(people, rows, strict=True)
        }
        one = dict(zip(_CATEGORIES, ({"all": things}, {"all": len(things)}), strict=True))
        shares = fairpyx.divide(
            algorithm, valuations=values, **{k: one[k] for k in needed}, **options
        )
        return [[things.index(thing) for thing in shares[person]] for person in people]

    def adapted(agents: Sequence[Agent], goods: Bundle) -> list[list[int]]:
        if lacking := [each for each in needed if each not in _CATEGORIES]:
            raise InputError(f"from_fairpyx cannot supply {lacking[0]}; pass it as an option")
        if not goods:  # fairpyx has no instance without goods.
            return [[] for _ in agents]
        rows = [[_plain(agent.value([good])) for good in goods] for agent in agents]
        try:
            return divided(rows, numbered)
        except NotImplementedError as error:
            raise InputError(f"{name} does not take this instance: {error}") from None
        except (KeyError, IndexError):
            return divided(rows, True)  # A few take the names for places in a list.
        except TypeError:
            return divided([[_plain(value, float) for value in row] for row in rows], numbered)

    adapted.__name__ = name
    return adapted


def _names(letter: str, count: int, numbered: bool) -> list[Any]:
    width = len(str(count - 1))  # So that the names sort as the numbers do.
    return [k if numbered else f"{letter}{k:0{width}}" for k in range(count)]


def _names_by_number(option: object) -> bool:
    if isinstance(option, str) or not isinstance(option, Collection):
        return False
    within = (
        [each for each in option.values() if isinstance(each, Collection)]
        if isinstance(option, Mapping)
        else []
    )
    return any(type(each) is int for each in option) or any(map(_names_by_number, within))


def _plain(value: Any, otherwise: Callable[[Fraction], Any] = Fraction) -> Any:
    """fairpyx expects ints or floats. A symbolic value is passed as it is."""
    if type(value) not in (Fraction, Plain):
        return value
    return int(value) if value.denominator == 1 else otherwise(value)
