"""Upper bounds on the queries of a path, as polynomials in m and its logarithm."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from verified.engines.every_m.indices import LOG
from verified.engines.every_m.terms import INT, ONE, Symbol, Term, linear, product

Polynomial = Counter[tuple[str, ...]]
"""The coefficient of each product of factors. Each factor is 0 or more, and never falls with m."""

GOODS, LOG_GOODS, LOG_CUTS, UNBOUNDED = "m", "log m", "log (m + 1)", "?"


@dataclass
class Cost:
    asked: set[Term] = field(default_factory=set)
    """Values that are paid for, one query each. Equal terms are values of one and the same set."""
    repeated: Polynomial = field(default_factory=Counter)
    """The queries of searches, loops and lemmas."""
    blocks: int = 0

    def add(self, other: Cost) -> None:
        self.asked |= other.asked
        self.repeated += other.repeated
        self.blocks = max(self.blocks, other.blocks)

    @property
    def queries(self) -> Polynomial:
        return self.repeated + Counter({(): len(self.asked)})


def worst(costs: Iterable[Cost]) -> Cost:
    """A cost that covers whichever of these is incurred."""
    found = Cost()
    for each in costs:
        found.asked |= each.asked
        found.repeated |= each.repeated
        found.blocks = max(found.blocks, each.blocks)
    return found


def highest(polynomials: Iterable[Polynomial]) -> Polynomial:
    return reduce(or_, polynomials, Counter())


def times(one: Polynomial, other: Polynomial) -> Polynomial:
    found: Polynomial = Counter()
    for factors, scale in one.items():
        found += Counter({tuple(sorted(factors + more)): scale * k for more, k in other.items()})
    return found


def as_term(polynomial: Polynomial, m: Term) -> Term:
    factors = {GOODS: m, LOG_GOODS: LOG(m), LOG_CUTS: LOG(m + 1), UNBOUNDED: Symbol("probes")()}
    monomials = (
        (scale, reduce(product, [factors[name] for name in names], ONE))
        for names, scale in sorted(polynomial.items())
    )
    return linear(INT, monomials)


def polynomial_text(polynomial: Polynomial) -> str:
    """
    >>> polynomial_text(Counter({(): 4, (LOG_GOODS,): 1, (LOG_GOODS, LOG_GOODS): 2}))
    '2 (log m)^2 + log m + 4'
    """
    monomials = []
    for names, scale in sorted(polynomial.items(), key=lambda item: -len(item[0])):
        powers = [name if k == 1 else f"({name})^{k}" for name, k in Counter(names).items()]
        monomials.append(" ".join([str(scale)] * (scale > 1 or not names) + powers))
    return " + ".join(monomials) or "0"
