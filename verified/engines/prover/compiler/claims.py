"""A whole claim as a program: its input, its assumptions, its code and what it ensures."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, combinations

from verified.engines.prover.compiler import (
    comparing,
    iteration,
    library_rules,
    reductions,
    sequences,
)
from verified.engines.prover.compiler.context import Context, Ended
from verified.engines.prover.compiler.library_rules import stated
from verified.engines.prover.compiler.lifting import lift
from verified.engines.prover.compiler.values import (
    UNORDERED,
    Agent,
    Function,
    Kind,
    Line,
    Mapping,
    Number,
    Outcome,
    Row,
    Sequence,
    UnorderedBundle,
    Value,
    Visitor,
    row,
    truth,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.statements import Assignment, Check, Program, Setting
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.primitives import Subroutine
from verified.model.properties import Property
from verified.terms import language as terms
from verified.terms.language import (
    BOOL,
    FALSE,
    GOODS,
    INT,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    not_,
    number,
)

M = Symbol("m", low=0)()

Result = tuple[tuple[Assignment, ...], list[Check]]


def setting_of(claim: Claim, agents: int | None, goods: int | None) -> Setting:
    """None stands for every number, which for agents begins with 2, or with 1 if the claim does."""
    n = Symbol("n", low=min(claim.agents[0], 2))() if agents is None else number(agents)
    parameters = tuple(
        Symbol(x.name, INT, int(x.low))() if x.whole else Symbol(x.name, REAL)()
        for x in claim.parameters
    )
    m = M if goods is None else number(goods)
    return Setting(m, n, ONE if claim.identical else n, claim.general.utilities, parameters)


def context_of(
    claim: Claim, definitions: Definitions, is_possible: Callable[[tuple[Term, ...]], bool]
) -> Context:
    return Context(claim.general, definitions, lift, is_possible)


def agents_of(c: Context, function: Term | None = None) -> Sequence:
    def agent(i: Term) -> Value:
        own = Number(function if function is not None else ZERO if c.claim.identical else i)
        weight = Number(ex.weight(i), Kind.VALUE) if c.claim.weighted else library_rules.UNIT
        return Agent(Number(i), Function(library_rules.ask, (own,)), weight)

    return sequences.tabulated(
        c.definitions.setting.agents if function is None else number(c.claim.agents[0]), agent, list
    )


def all_goods(c: Context) -> Line:
    return Line(ex.interval(GOODS, ZERO, c.definitions.setting.goods), Bundle)


def program(c: Context) -> Program:
    claim, goods, agents = c.claim, all_goods(c), agents_of(c)
    designated = tuple(Symbol(f"designated[{k}]", low=0) for k in range(claim.designated))
    requires = _scope(c, agents, goods, designated)
    for agent in agents.items[: 1 if claim.identical else None] if isinstance(agents, Row) else ():
        for axiom in claim.utilities.axioms:
            *defined, true = stated(
                c,
                lambda: c.call(lift(c, axiom), _unweighted(agent), goods),
                f"the utilities are {claim.utilities.name}",
                is_owed=False,
            )
            requires.append(_if_defined(defined, true))
    c.assumed += [each.test for each in requires]
    results: tuple[Assignment, ...] = ()
    ensures: list[Check] = []
    with suppress(Ended):
        returned = _run(c, agents, goods, designated)
        results, ensures = (
            _truth(c, returned)
            if claim.always
            else _allocation(c, returned, agents, goods, designated)
        )
    return Program(
        claim.id,
        c.definitions.setting,
        designated,
        tuple(requires),
        c.block,
        results,
        tuple(ensures),
    )


def lemma(c: Context, *, in_order: bool, any_line: bool) -> Program | None:
    """The claim about a subroutine, for any agent. None unless it returns bundles.

    If it is `in_order`, it has to cut the line, and its results are the places of the cuts.
    """
    function, parameter = Symbol("agent", low=0), Symbol("line", GOODS, 0)
    line = parameter() if any_line else all_goods(c).term
    designated = tuple(Symbol(f"designated[{k}]", low=0) for k in range(c.claim.designated))
    c.function = function()
    goods, agents = Line(line, Bundle), agents_of(c, c.function)
    requires = _scope(c, agents, goods, designated)
    c.assumed += [each.test for each in requires]
    try:
        returned = _run(c, agents, goods, designated)
    except Ended:
        return None
    count = number(c.claim.agents[0])
    if not (isinstance(returned, Row) and (returned.kind, returned.length) == (tuple, count)):
        return None
    parts = [x.term for x in returned.items if isinstance(x, Line) and x.kind is Bundle]
    if len(parts) != len(returned.items):
        return None
    if in_order:
        cuts = list(accumulate(map(ex.size, parts[:-1])))
        results = tuple(
            Assignment(Symbol(f"cut[{k}]", low=0), (), each) for k, each in enumerate(cuts)
        )
        for part, block in zip(
            parts, library_rules.bundles_from(line, tuple(cuts)).items, strict=True
        ):
            assert isinstance(block, Line)
            c.check(
                ex.identical(part, block.term), "the bundles are blocks of the line, in its order"
            )
        ends = [*(each.variable() for each in results), ex.size(line)]
        whole = and_(*map(at_least, ends[1:], ends))
    else:
        results = tuple(
            Assignment(Symbol(f"bundle[{k}]", GOODS, 0), (), each) for k, each in enumerate(parts)
        )
        whole = ex.partition(line, [each.variable() for each in results])
    bundles = library_rules.bundles_from(line, tuple(each.variable() for each in results))
    ensures = [
        Check(whole, _PARTITION, c.line),
        *properties(c, agents, Outcome(bundles, goods, _goods(designated))),
    ]
    return Program(
        c.claim.id,
        c.definitions.setting,
        (function, parameter, *designated),
        tuple(requires),
        c.block,
        results,
        tuple(ensures),
        None if any_line else line,
        c.claim.block_bound,
    )


_PARTITION = "the bundles partition the goods"


def _goods(designated: tuple[Symbol, ...]) -> Row:
    return row(tuple(Number(each(), Kind.GOOD) for each in designated))


def _unweighted(agent: Value) -> Value:
    """A class is one of utility functions, so its axioms see no weights."""
    assert isinstance(agent, Agent)
    return replace(agent, weight=library_rules.UNIT)


def _if_defined(defined: list[Check], true: Check) -> Check:
    return replace(true, test=terms.implies(and_(*(each.test for each in defined)), true.test))


def _scope(
    c: Context, agents: Sequence, goods: Line, designated: tuple[Symbol, ...]
) -> list[Check]:
    """What is assumed of the input. That the assumptions have a value is owed."""
    claim, size, chosen = c.claim, sequences.length(c, goods), [each() for each in designated]
    apart = (not_(terms.equal(one, other)) for one, other in combinations(chosen, 2))
    found = [
        Check(
            and_(*(ex.has(goods.term, each) for each in chosen), *apart),
            "the designated goods are distinct goods",
            c.line,
        )
    ]
    if (sizes := claim.goods) is not None:
        in_step = terms.equal(ex.remainder(size - sizes[0], number(sizes.step)), 0)
        found.append(
            Check(
                and_(terms.within(number(sizes[0]), size, number(sizes[-1] + 1)), in_step),
                "the claim is about so many goods",
                c.line,
            )
        )
    for own, x in zip(claim.parameters, c.definitions.setting.parameters, strict=True):
        below = TRUE if own.high is None else at_least(number(own.high, x.sort), x)
        found.append(Check(and_(at_least(x, own.low), below), f"the claim is about {own}", c.line))

    def assumed() -> Value:
        def holds(each: Value) -> Term:
            return not_(
                comparing.as_bool(
                    c, c.call(each, c.allocate(agents), goods, *_goods(designated).items)
                )
            )

        return truth(not_(reductions.some(c, lift(c, claim.assuming), holds)))

    *defined, true = stated(c, assumed, "the assumptions are met", is_owed=False)
    for each in defined:
        c.emit(each)
    return [each for each in (*found, _if_defined(defined, true)) if each.test is not TRUE]


def _run(c: Context, agents: Sequence, goods: Line, designated: tuple[Symbol, ...]) -> Value:
    algorithm = c.claim.algorithm
    if isinstance(algorithm, Subroutine):
        return c.call(
            lift(c, algorithm.function),
            sequences.item(c, agents, ZERO),
            goods,
            *_goods(designated).items,
        )
    return c.call(lift(c, algorithm), c.allocate(agents), goods, *_goods(designated).items)


def _truth(c: Context, returned: Value) -> Result:
    result = Assignment(Symbol("result", BOOL), (), comparing.as_bool(c, returned))
    return (result,), [Check(result.variable(), "the function returns true", c.line)]


def _allocation(
    c: Context, returned: Value, agents: Sequence, goods: Line, designated: tuple[Symbol, ...]
) -> Result:
    kinds: set[type] = {Bundle}

    def bundle(given: Value) -> Value:
        def of(held: Value) -> Value:
            unordered = isinstance(held, Line) and held.kind in UNORDERED
            kinds.update([UnorderedBundle] * unordered)
            listed = held if isinstance(held, Line) else iteration.listed(c, given, tuple)
            line = sequences.as_line(c, listed, GOODS, in_order=not unordered)
            if not isinstance(listed, Line):
                c.check(terms.equal(ex.size(line), sequences.length(c, listed)), _PARTITION)
            return Line(line, Bundle)

        return c.cases(c.read(given), of)

    def bundles(given: Value) -> Value:
        if isinstance(c.read(given), Mapping):
            c.check(FALSE, "the algorithm returns a list of bundles, and no dict")
        listed = iteration.listed(c, given, tuple)
        c.check(
            terms.equal(sequences.length(c, listed), c.definitions.setting.agents),
            "the algorithm returns a bundle for each agent",
        )
        return iteration.collected(
            c, iteration.each(c, listed, Visitor(lambda x: iteration.itself(bundle(x)))), tuple
        )

    found, count = c.cases(returned, bundles), c.definitions.setting.agents
    assert isinstance(found, Sequence)
    kind, table, results = (
        UnorderedBundle if UnorderedBundle in kinds else Bundle,
        Symbol("bundle", GOODS, 0),
        [],
    )

    def output(i: Term) -> Value:
        value = sequences.item(c, found, i)
        line = (
            value.term if isinstance(value, Line) else ex.empty(GOODS)
        )  # The check above has failed.
        variable, indices = (
            (table, (i,))
            if i.constant is None
            else (replace(table, name=f"bundle[{i.constant}]"), ())
        )
        results.append(Assignment(variable, indices, line))
        return Line(variable(*indices), kind)

    outputs = sequences.tabulated(count, output, tuple)
    parts = iteration.each(c, outputs, Visitor(iteration.itself))
    whole = Check(
        library_rules.is_partition(parts, goods.term, with_pool=c.claim.partial), _PARTITION, c.line
    )
    return tuple(results), [
        whole,
        *properties(c, agents, Outcome(outputs, goods, _goods(designated))),
    ]


def properties(
    c: Context, agents: Sequence, outcome: Outcome, wanted: tuple[Property, ...] | None = None
) -> list[Check]:
    return [
        check
        for each in (c.claim.properties if wanted is None else wanted)
        for check in stated(
            c,
            lambda: c.call(lift(c, each.holds), agents, outcome),
            f"the allocation has the property {each.name}",
        )
    ]


def bound_allows(
    c: Context, bound: Callable[[int, int], int], queries: Term, what: str
) -> list[Check]:
    setting = c.definitions.setting

    def allows() -> Value:
        allowed = c.call(lift(c, bound), Number(setting.goods), Number(setting.agents))
        return truth(comparing.before(c, Number(queries), allowed, strictly=False))

    return stated(c, allows, what)
