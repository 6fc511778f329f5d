from fractions import Fraction

import pytest

from verified import EF1, Additive, Agent, Bundle, Oracle, Outcome, claim
from verified.model.set_functions import AdditiveUtility


def stated(algorithm, **how):
    return claim(**{"agents": 2, "utilities": Additive, "ensures": EF1, **how})(algorithm)


def additive_agents(*rows):
    return [Agent(Oracle(AdditiveUtility.of(map(Fraction, row)), len(row))) for row in rows]


def has(wanted, agents, bundles):
    goods = Bundle(range(sum(map(len, bundles))))
    return bool(wanted.holds(agents, Outcome(map(Bundle, bundles), goods)))


def values_of(counterexample):
    return [list(each.values) for each in counterexample.instance.utilities]


def mostly_deep(values, *quick):
    """Parameters of which `make test` takes only those that are `quick`."""
    return [pytest.param(each, marks=[] if each in quick else pytest.mark.deep) for each in values]
