"""Upper bounds on the queries of a path, as polynomials in m and its logarithm."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import or_

from verified.engines.reader.solving.axioms import LOG
from verified.model.primitives import ceil_log2
from verified.terms.language import INT, ONE, Symbol, Term, linear, number, product

Polynomial = Counter[tuple[str, ...]]
"""The coefficient of each product of factors. Each factor is 0 or more, and never falls with m."""

GOODS, LOG_GOODS, LOG_CUTS, UNBOUNDED = "m", "log m", "log (m + 1)", "?"
AGENTS = "n"


@dataclass
class Cost:
    asked: set[Term] = field(default_factory=set)
    """Values that are paid for, one query each. Equal terms are values of one and the same set."""
    repeated: Polynomial = field(default_factory=Counter)
    """The queries of searches, loops and lemmas."""
    blocks: int = 0
    singles: dict[Term, int] = field(default_factory=dict)
    """Those of `asked` that are of a single good, each with its utility function."""
    tables: frozenset[int] = frozenset()
    """The functions that are paid for on every single good, with m queries."""

    def add(self, other: Cost) -> None:
        self.asked |= other.asked
        self.repeated += other.repeated
        self.blocks = max(self.blocks, other.blocks)
        self.singles |= other.singles
        self.tables |= other.tables

    @property
    def own(self) -> Polynomial:
        """The queries that the tables do not cover."""
        count = sum(self.singles.get(each) not in self.tables for each in self.asked)
        return self.repeated + Counter({(): count})

    @property
    def queries(self) -> Polynomial:
        return self.own + Counter({(GOODS,): len(self.tables)})

    @property
    def queries_of_a_crowd(self) -> Polynomial:
        """The same if n is open, where a table of one agent stands for those of all."""
        return self.own + Counter({(GOODS, AGENTS): min(len(self.tables), 1)})


def worst(costs: Iterable[Cost]) -> Cost:
    """A cost that covers whichever of these is incurred."""
    found = Cost()
    for each in costs:
        found.add(replace(each, repeated=Counter()))
        found.repeated |= each.repeated
    return found


def beyond(costs: list[Cost], fixed: set[Term], *, tabled: bool = False) -> Cost:
    """A cost that covers any of these. It names the sets of `fixed`, and only counts the others."""
    found = worst(costs)
    found.tables |= frozenset(found.singles.values() if tabled else ())
    rest = (replace(each, asked=each.asked - fixed, tables=found.tables).own for each in costs)
    return replace(found, asked=found.asked & fixed, repeated=highest(rest))


def repeatedly(costs: list[Cost], rounds: Polynomial, fixed: set[Term], *, tabled: bool) -> Cost:
    """Each round incurs one of the costs. A set that is `fixed` in all rounds is paid for once."""
    once = beyond(costs, fixed, tabled=tabled)
    return replace(once, repeated=times(once.repeated, rounds))


def highest(polynomials: Iterable[Polynomial]) -> Polynomial:
    return reduce(or_, polynomials, Counter())


def times(one: Polynomial, other: Polynomial) -> Polynomial:
    found: Polynomial = Counter()
    for factors, scale in one.items():
        found += Counter({tuple(sorted(factors + more)): scale * k for more, k in other.items()})
    return found


def log(term: Term) -> Term:
    return LOG(term) if term.constant is None else number(ceil_log2(term.constant))


def as_term(polynomial: Polynomial, m: Term, n: Term) -> Term:
    factors = {
        AGENTS: n,
        GOODS: m,
        LOG_GOODS: log(m),
        LOG_CUTS: log(m + 1),
        UNBOUNDED: Symbol("probes")(),
    }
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
