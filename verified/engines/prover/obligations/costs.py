"""An upper bound on the queries of a program, as a polynomial in m, n and log m.

A set is paid for once on each path, and a loop pays its worst round as often as it can have rounds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import cast

from verified.engines.prover.obligations.generation import Obligations, Place
from verified.engines.prover.obligations.known import Known
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import (
    Assignment,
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
from verified.terms.binders import body_at, replaced
from verified.terms.language import (
    FALSE,
    GOODS,
    INT,
    NUMBERS,
    ONE,
    TRUE,
    Symbol,
    Term,
    at_least,
    number,
)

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


def _beyond_its_least(parameter: Term) -> str:
    name, low = parameter.data.name, int(parameter.low)
    return f"({name} {'-' if low > 0 else '+'} {abs(low)})" if low else name


def _log_of(parameter: Term) -> str:
    return f"log ({parameter.data.name} + 1)"


def as_term(bound: Polynomial, setting: Setting) -> Term:
    m = setting.goods
    factors = {
        M: m,
        N: setting.agents,
        LOG_M: ex.log(m),
        LOG_CUTS: ex.log(m + 1),
        UNBOUNDED: Symbol("rounds")(),
    }
    for each in (x for x in setting.parameters if x.sort == INT):
        factors |= {_beyond_its_least(each): each - int(each.low), _log_of(each): ex.log(each + 1)}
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
            x if k == 1 else f"({x})^{k}" if " " in x and x[0] != "(" else f"{x}^{k}"
            for x, k in Counter(sorted(names, key=lambda x: x.startswith("log "))).items()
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
    is_claimed: bool
    """Whether the claim has a bound, for which a closer count is worth more time."""
    tables: set[Term | None] = field(default_factory=set)
    """The functions whose value of every single good is paid for. None stands for all."""

    def __post_init__(self) -> None:
        self.setting = self.obligations.program.setting
        self.rounds, self._least = cache(self._rounds_of), cache(self._least_bound)
        self._picked = self.known.definitions.picked
        self._has_tables = False
        self._held: list[Asked] = []
        self._held_tables: list[Assignment] = []
        """Those of which every function is paid for the first n entries."""
        count = self.setting.functions.constant
        self._all_functions = polynomial(N) if count is None else polynomial(scale=count)
        n = self.setting.agents.constant
        self._all_agents = polynomial(N) if n is None else polynomial(scale=n)

    def total(self) -> Polynomial:
        found = self._total()
        if self.setting.goods.constant is None or not self.is_claimed:
            return found
        # On a fixed number of goods, no loop shows by its length that a table is the cheaper.
        self._has_tables = True
        return min(found, self._total(), key=_degree)

    def comparisons(self, block: Block) -> Polynomial:
        """Each counts, however often it has been made before."""
        found: Polynomial = Counter()
        for each in self._taken(block):
            inner = [self.comparisons(x) for x in blocks_in(each)]
            match each:
                case Query():
                    found += polynomial(scale=each.ends_a_comparison)
                case Branch():
                    found += inner[0] | inner[1]
                case Each() | Loop() if any(inner):
                    found += times(self.rounds(each), sum(inner, Counter()))
                    found += inner[0] if isinstance(each, Loop) else Counter()
        return found

    def _total(self) -> Polynomial:
        known, m = None, self.setting.goods.constant
        while known != self.tables:
            known = set(self.tables)
            found = self._block(self.obligations.program.body, set())
        functions = (
            self._all_functions if None in self.tables else polynomial(scale=len(self.tables))
        )
        return found + times(polynomial(M) if m is None else polynomial(scale=m), functions)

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
            if any(line.data is each.variable for each in self._held_tables):
                return terms.within(terms.ZERO, line.args[0], self.setting.agents)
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
        block = [each for each in self._taken(block) if not self._reads_a_held_table(each)]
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
                case Repeat(state) if self._held_tables and not self._held:
                    for each in state:
                        if any(each.variable is x.variable for x in self._held_tables):
                            found += self._new_entries(each, self.obligations.places[id(statement)])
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

    def _reads_a_held_table(self, statement: Statement) -> bool:
        if not (self._held_tables and isinstance(statement, Query)):
            return False
        paid = self._is_paid((statement.function, statement.goods), set())
        return paid is not FALSE and self.shows(self.obligations.places[id(statement)], paid)

    def _new_entries(self, table: Assignment, place: Place) -> Polynomial:
        """What it costs to ask about those entries of a table that are not paid for."""
        (one,), agents = table.indices, ex.interval(NUMBERS, terms.ZERO, self.setting.agents)
        other, paid = ex.member_of(agents), self._is_paid((terms.placeholder(), table.value), set())
        alone = terms.or_(paid, replaced(paid, one, other), terms.equal(one, other))
        if paid is not TRUE and self.shows(
            place, ex.every(agents, one, ex.every(agents, other, alone))
        ):
            return self._all_functions
        return Counter() if paid is TRUE else times(self._all_functions, self._all_agents)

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
            if isinstance(each, Query) and not self._reads_a_held_table(each):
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
        singles = {f for f, line in queries if line.high <= 1 and _mentions(line, changing)}
        if singles and (
            self._has_tables or any({M, UNBOUNDED} & set(x) for x in self.rounds(loop))
        ):
            self.tables |= {f if f.constant is not None else None for f in singles}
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
            each = head + self._block(loop.body, known)
            return first + head + (each and times(self.rounds(loop), each))

        options = {x.data for _, line in queries for x in _options(line) if x.op == "apply"}
        tables = [
            x for x in getattr(loop, "start", ()) if len(x.indices) == 1 and x.variable in options
        ]
        if tables:  # It is as for the bundles below.
            outer_tables, place = self._held_tables, self.obligations.places[id(loop)]
            found += sum((self._new_entries(each, place) for each in tables), Counter())
            self._held_tables = [*outer_tables, *tables]
            found += cost([])
            self._held_tables, self._held = outer_tables, outer
            return found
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
                *((x + 1, polynomial(_log_of(x))) for x in setting.parameters if x + 1 is places),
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
        if (
            isinstance(loop, Loop)
            and self.is_claimed
            and self.shows(self.obligations.places[id(loop.body)], at_least(loop.measure, 1))
        ):
            count = count - 1
        agents = self._all_agents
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
        plain = self._above(count)
        better = (x for x in tried if _degree(x) < _degree(plain))
        return next(
            (x for x in better if self.shows(place, at_least(as_term(x, setting), count))), plain
        )

    def _above(self, count: Term) -> Polynomial:
        """A bound on a whole number that its form shows."""
        if count.high < float("inf"):
            return polynomial(scale=max(int(count.high), 0))
        match count.op, count.args:
            case "apply", _ if count in (self.setting.goods, self.setting.agents):
                return polynomial(M if count is self.setting.goods else N)
            case "apply", _ if count in self.setting.parameters:
                return polynomial(_beyond_its_least(count), plus=max(int(count.low), 0))
            case "values_above", _ if (
                self.setting.utilities.distinct
                and not self.setting.utilities.additive
                and self.setting.utilities.top is None
            ):
                return self._above(cast(Term, self.setting.limit)) - polynomial()
            case "sum", _ if all(k > 0 or x.low >= 0 for k, x in terms.summands(count)[0]):
                parts = (
                    times(polynomial(scale=k), self._above(x)) for k, x in terms.summands(count)[0]
                )
                return sum(parts, polynomial(scale=count.data[1]))
            case "product", _ if all(each.low >= 0 for each in count.args):
                return reduce(times, map(self._above, count.args))
            case "size", [line] if line.sort == GOODS or (line.op == "range" and line.low >= 0):
                return self._above(self.setting.goods if line.sort == GOODS else line.args[1])
            case "total", [line, _]:
                return times(
                    self._above(ex.size(line)), self._above(body_at(count, ex.member_of(line)))
                )
        return polynomial(UNBOUNDED)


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
