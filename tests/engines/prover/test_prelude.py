"""The methods that the compiler reads as code do what Python's own do, errors included."""

import collections
import inspect
import random

import pytest

from verified.engines.prover.compiler import prelude

KINDS = {"list": list, "deque": collections.deque, "dict": dict, "set": set}
METHODS = [
    name
    for name in vars(prelude)
    if name.partition("_")[0] in KINDS and name not in ("dict_fromkeys", "set_pop")
]
"""Which member `set.pop` takes is open, and `fromkeys` is no method of a dict."""


def outcome(function, held, arguments):
    try:
        return function(held, *arguments), held
    except (IndexError, KeyError) as error:
        return type(error), held


@pytest.mark.parametrize("name", METHODS)
def test_a_method_is_pythons(name):
    dice, (kind, _, method) = random.Random(name), name.partition("_")
    own, real = getattr(prelude, name), getattr(KINDS[kind], method)
    parameters = list(inspect.signature(own).parameters.values())[1:]

    def some():
        return dice.sample(range(5), dice.randrange(5))

    def argument(parameter):
        is_a_collection = any(each in parameter.annotation for each in ("Iterable", "[_"))
        return some() if is_a_collection else dice.randrange(-6, 7)

    for _ in range(200):
        items = [(k, k + 10) for k in some()] if kind == "dict" else some()
        arguments = list(map(argument, parameters))
        one, other = (outcome(each, KINDS[kind](items), arguments) for each in (own, real))
        assert one == other, (items, arguments)
