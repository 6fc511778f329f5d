"""An upper bound on the queries of a program, as a polynomial in m, n and log m.

A set is paid for once on each path, and a loop pays its worst round as often as it can have rounds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, reduce

from verified.engines.prover.obligations.generation import Obligations, Place
from verified.engines.prover.obligations.known import Known
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import (
    Block,
    Branch,
    Call,
    Choice,
    Each,
    Loop,
    Program,
    Query,
    Repeat,
    Setting,
    Statement,
    assigned,
    blocks_in,
    statements_in,
)
from verified.model.primitives import ceil_log2
from verified.terms import language as terms
from verified.terms.language import FALSE, GOODS, INT, ONE, TRUE, Symbol, Term, at_least, number

Polynomial = Counter[tuple[str, ...]]
"""The coefficient of each product of factors. No factor is negative, or ever falls with m."""

M, N, LOG_M, LOG_CUTS, UNBOUNDED = "m", "n", "log m", "log (m + 1)", "?"

Asked = tuple[Term, Term]
"""A utility function and a line."""


def polynomial(*factors: str, plus: int = 0, scale: int = 1) -> Polynomial:
    return +Counter({factors: scale}) + Counter({(): plus})


def times(one: Polynomial, other: Polynomial) -> Polynomial:
    products = (
        Counter({tuple(sorted(a + b)): j * k}) for a, j in one.items() for b, k in other.items()
    )
    return sum(products, Counter())


def as_term(bound: Polynomial, setting: Setting) -> Term:
    m = setting.goods
    factors = {
        M: m,
        N: setting.agents,
        LOG_M: ex.log(m),
        LOG_CUTS: ex.log(m + 1),
        UNBOUNDED: Symbol("rounds")(),
    }
    return terms.linear(
        INT,
        (
            (k, reduce(terms.product, map(factors.__getitem__, x), ONE))
            for x, k in sorted(bound.items())
        ),
    )


def polynomial_text(bound: Polynomial) -> str:
    """
    >>> polynomial_text(Counter({(): 4, (LOG_M,): 1, (LOG_M, LOG_M): 2}))
    '2 (log m)^2 + log m + 4'
    """
    monomials = []
    for names, scale in sorted(bound.items(), key=lambda item: (-len(item[0]), item[0])):
        powers = [
            x if k == 1 else f"({x})^{k}" if " " in x else f"{x}^{k}"
            for x, k in Counter(names).items()
        ]
        monomials.append(" ".join([str(scale)] * (scale > 1 or not names) + powers))
    return " + ".join(monomials) or "0"


@dataclass
class Costs:
    obligations: Obligations
    shows: Callable[[Place, Term], bool]
    of_lemma: Callable[[Program], Polynomial]
    known: Known
    """The paths that are counted."""
    tables: set[Term | None] = field(default_factory=set)
    """The functions whose value of every single good is paid for. None stands for all."""

    def __post_init__(self) -> None:
        self.setting = self.obligations.program.setting
        self._rounds, self._least = cache(self._rounds_of), cache(self._least_bound)
        self._picked = self.known.definitions.picked
        self._held: list[Asked] = []

    def total(self) -> Polynomial:
        known = None
        while known != self.tables:
            known = set(self.tables)
            found = self._block(self.obligations.program.body, set())
        count = self.setting.functions.constant
        if None in self.tables:
            return found + (polynomial(M, N) if count is None else polynomial(M, scale=count))
        return found + polynomial(M, scale=len(self.tables))

    def _is_paid(self, asked: Asked, paid: set[Asked]) -> Term:
        """When it is: a choice among lines is paid for if the line that is chosen is."""
        count = self.setting.functions.constant

        @cache
        def of(function: Term, line: Term) -> Term:
            if (
                line.high == 0
                or (function, line) in paid
                or (line.high <= 1 and not self.tables.isdisjoint([None, function]))
            ):
                return TRUE
            if line.op == "ite":
                return terms.ite(
                    line.args[0], of(function, line.args[1]), of(function, line.args[2])
                )
            if function.constant is None and count is not None:
                return terms.and_(*(of(number(each), line) for each in range(count)))
            return FALSE

        return of(*asked)

    def _pay(self, asked: Iterable[Asked], paid: set[Asked]) -> Polynomial:
        count = 0
        for each in asked:
            count += self._is_paid(each, paid) is not TRUE
            paid.add(each)
        return polynomial(scale=count)

    def _block(self, block: Block, paid: set[Asked]) -> Polynomial:
        """What a block asks on every path, or twice, is paid for first, and is then free."""
        block = list(self._taken(block))
        asked = Counter(
            x for each in block for x in dict.fromkeys(self._asked([each], within_loops=False))
        )
        surely = list(
            self._asked([each for each in block if isinstance(each, Query)], within_loops=False)
        )
        found = self._pay([*surely, *(x for x, count in asked.items() if count > 1)], paid)
        for statement in block:
            match statement:
                case Branch(_, then, otherwise):
                    one, other = set(paid), set(paid)
                    found += self._block(then, one) | self._block(otherwise, other)
                    paid |= one & other
                case Each() | Loop():
                    found += self._repeated(statement, paid)
                case Call(lemmas):
                    found += self.of_lemma(lemmas[0])
                case Repeat(state) if self._held:
                    unpaid = (
                        terms.not_(self._is_paid((f, self._picked(assigned(line, state))), paid))
                        for f, line in self._held
                    )
                    by_function = [terms.count(x) for x in _grouped(self._held, list(unpaid))]
                    found += polynomial(
                        scale=sum(self._least(id(statement), each) for each in by_function)
                    )
        return found

    def _taken(self, block: Block) -> Iterator[Statement]:
        """The statements of a block, with its arm in place of each branch that is decided."""
        for each in block:
            if isinstance(each, Branch) and (
                (taken := self.known.follows(each.test))
                or self.known.follows(terms.not_(each.test))
            ):
                yield from self._taken(each.then if taken else each.otherwise)
            else:
                yield each

    def _asked(self, block: Block, *, within_loops: bool) -> Iterator[Asked]:
        for each in self._taken(block):
            if isinstance(each, Query):
                yield self._picked(each.function), self._picked(each.goods)
            for inner in blocks_in(each) if within_loops or isinstance(each, Branch) else ():
                yield from self._asked(inner, within_loops=within_loops)

    def _repeated(self, loop: Each | Loop, paid: set[Asked]) -> Polynomial:
        blocks = [loop.body] if isinstance(loop, Each) else [loop.head, loop.body]
        inner = [each for block in blocks for each in statements_in(block)]
        if not any(isinstance(each, Query | Call) for each in inner):
            return Counter()
        queries = list(self._asked([loop], within_loops=True))
        changing = _variables([loop, *inner])
        rounds = self._rounds(loop)
        if any({M, UNBOUNDED} & set(factors) for factors in rounds):
            self.tables |= {
                f if f.constant is not None else None
                for f, line in queries
                if line.high <= 1 and _mentions(line, changing)
            }
        found = self._pay(
            (x for x in queries if not any(_mentions(part, changing) for part in x)), paid
        )
        outer = self._held

        def cost(held: list[Asked]) -> Polynomial:
            # After the loop, these variables stand for its last state, and not for each round's.
            known = {x for x in paid if not any(_mentions(part, changing) for part in x)}
            self._held = held
            first = (
                self._pay(((f, assigned(line, loop.start)) for f, line in held), known)
                if isinstance(loop, Loop)
                else Counter()
            )
            known.update(held)
            head = self._block(blocks[0], known) if isinstance(loop, Loop) else Counter()
            return first + head + times(rounds, head + self._block(loop.body, known))

        best = cost([])
        if isinstance(loop, Loop) and best:
            # A bundle that the state holds may be paid for once, in the round that makes it.
            lines = [x.variable() for x in loop.start if x.variable.sort == GOODS and not x.indices]
            asked = {
                (f, x)
                for function, line in queries
                for f in self._functions(function)
                for x in _options(line)
            }
            prepaid = cost(
                sorted(
                    ((f, x) for f, x in asked if x in lines),
                    key=lambda each: (each[0].constant, each[1].rank),
                )
            )
            best = prepaid if _degree(prepaid) < _degree(best) else best
        self._held = outer
        return found + best

    def _functions(self, function: Term) -> list[Term]:
        count = self.setting.functions.constant
        return [function] if function.constant is not None else list(map(number, range(count or 0)))

    def _least_bound(self, place: int, count: Term) -> int:
        return next(
            (
                k
                for k in range(int(count.high))
                if self.shows(self.obligations.places[place], at_least(number(k), count))
            ),
            int(count.high),
        )

    def _rounds_of(self, loop: Each | Loop) -> Polynomial:
        place, setting = self.obligations.places[id(loop)], self.setting
        if isinstance(loop, Each) and loop.members.op == "probes":
            first, last, _ = loop.members.args[0].args
            if (places := last - first + 1).high < float("inf"):
                return polynomial(scale=ceil_log2(int(places.high)))
            m = setting.goods
            bounds = (
                (terms.larger(m, ONE), polynomial(LOG_M)),
                (m + 1, polynomial(LOG_CUTS)),
                (m + m + 2, polynomial(LOG_CUTS, plus=1)),
            )
            return next(
                (x for most, x in bounds if self.shows(place, at_least(most, places))),
                polynomial(UNBOUNDED),
            )
        count = (
            ex.size(loop.members)
            if isinstance(loop, Each)
            else assigned(loop.measure, loop.start) + 1
        )
        n = setting.agents.constant
        agents = polynomial(N) if n is None else polynomial(scale=n)
        tried = [polynomial(LOG_M), polynomial(LOG_M, plus=1)] * any(
            x.op == "log" for x in terms.subterms([count], set())
        )
        tried += [
            agents,
            polynomial(M),
            polynomial(M, plus=1),
            times(agents, polynomial(M, plus=1)),
        ]
        if count.high < float("inf") and (
            setting.goods.constant is None or count.high < setting.goods.high
        ):
            return polynomial(scale=max(int(count.high), 0))
        return next(
            (x for x in tried if self.shows(place, at_least(as_term(x, setting), count))),
            polynomial(UNBOUNDED),
        )


def steady(program: Program, tests: dict[Term, int]) -> dict[Term, int]:
    """Those tests that come out the same in all rounds. Only they can split the count."""
    loops: Block = [x for x in statements_in(program.body) if isinstance(x, Each | Loop)]
    changing = _variables(statements_in(loops))
    return {test: place for test, place in tests.items() if not _mentions(test, changing)}


def _degree(bound: Polynomial) -> list[tuple[bool, int, int, int]]:
    """Orders polynomials by how fast they grow."""
    return sorted(((UNBOUNDED in x, x.count(M), len(x), k) for x, k in bound.items()), reverse=True)


def _grouped(held: list[Asked], tests: list[Term]) -> Iterator[list[Term]]:
    for function in dict.fromkeys(f for f, _ in held):
        yield [test for (f, _), test in zip(held, tests, strict=True) if f is function]


def _options(line: Term) -> Iterator[Term]:
    seen, waiting = set(), [line]
    while waiting:
        if (each := waiting.pop()) not in seen:
            seen.add(each)
            waiting += each.args[1:] if each.op == "ite" else ()
    return iter(seen)


def _variables(statements: Iterable[object]) -> frozenset[Symbol]:
    """Those that these statements give a value to."""
    found: list[Symbol] = []
    for each in statements:
        match each:
            case Each(member):
                found.append(member.data)
            case Loop(start):
                found += [x.variable for x in start]
            case Choice(variable):
                found.append(variable.data)
            case Call(_, _, results):
                found += [x.data for x in results]
    return frozenset(found)


@terms.remembered
def _mentions(term: Term, variables: frozenset[Symbol]) -> bool:
    return (term.op in ("apply", "placeholder") and term.data in variables) or any(
        _mentions(x, variables) for x in term.args
    )
