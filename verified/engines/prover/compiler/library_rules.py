"""The rules for what `verified` itself offers: queries, `search`, `choose`, steps and lemmas."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from verified.engines.prover.compiler import (
    attributes,
    comparing,
    constants,
    containers,
    iteration,
    numbers,
    prelude,
    reductions,
    sequences,
)
from verified.engines.prover.compiler.builtin_rules import READ_AS, RULES, on_constants, rule
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import as_real
from verified.engines.prover.compiler.values import (
    NONE,
    Agent,
    Constant,
    Function,
    Items,
    Kind,
    Line,
    Number,
    One,
    Outcome,
    Row,
    Text,
    Value,
    Visitor,
    exists,
    exists_pair,
    places,
    row,
    truth,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import (
    INVARIANT_HOLDS,
    Call,
    Check,
    Each,
    Failure,
    Program,
    Query,
    statements_in,
)
from verified.model import (
    allocations,
    classes,
    conditions,
    notation,
    observer,
    oracle,
    primitives,
    properties,
)
from verified.model.bundle import Bundle
from verified.terms import language as terms
from verified.terms.language import FALSE, GOODS, REAL, TRUE, ZERO, Term, and_, not_

READ_AS.update(
    {
        primitives.fold: prelude.fold,
        conditions.implies: prelude.implies,
        allocations.best_allocation: prelude.best_allocation,
    }
)
RULES[primitives.case] = lambda c, /, name: attributes.nothing(c, name)
RULES[primitives.note] = lambda c, /, name, value: attributes.nothing(c, name)
RULES[notation.set_text] = lambda c, goods, /: RULES[str](c, containers.bundle(c, goods))
RULES[notation.sets_text] = lambda c, /, *_: Text()

UNIT = Number(terms.number(1, REAL), Kind.VALUE)
_BLOCKS = "no query has more than {} blocks"


def ask(c: Context, function: Value, goods: Value, /) -> Value:
    """`agent.value`."""
    if c.claim.comparison_bounds and not c.stating:
        c.check(FALSE, "the algorithm asks for no value")
    return _asked(c, function, goods)


@rule(oracle.Agent.prefers)
def _prefers(c: Context, agent: Value, /, one: Value, other: Value) -> Value:
    match agent:
        case Agent(_, Function(asker, [function])) if asker is ask:
            first, second = _asked(c, function, one), _asked(c, function, other, compared=True)
        case _:
            first, second = (
                c.call(attributes.attribute(c, agent, "value"), x) for x in (one, other)
            )
    return truth(comparing.before(c, second, first, strictly=False))


def _asked(c: Context, function: Value, goods: Value, *, compared: bool = False) -> Value:
    line, number = iteration.as_line(c, goods, in_order=False), comparing.term_of(function)
    if not (line.high or compared):
        return Number(terms.NOTHING, Kind.VALUE)
    if not c.stating:
        c.emit(Query(number, line, c.line, compared))
        if (most := c.claim.block_bound) is not None and line.high > most:
            c.check(ex.at_most_blocks(line, most), _BLOCKS.format(most))
    return Number(ex.utility(line, number), Kind.VALUE)


def _keeps_the_blocks(c: Context, lemmas: tuple[Program, ...], line: Term) -> bool:
    """Whether a call is known to keep the bound on blocks, given the checks that this makes."""
    most = c.claim.block_bound
    if most is None or any(x.blocks is not None and x.blocks <= most for x in lemmas):
        return True
    if found := most > 0 and _asks_only_stretches(lemmas[0]):
        ends = places(ex.size(line) + 1)
        start, stop = ex.member_of(ends), ex.member_of(ends, "j")
        few = ex.at_most_blocks(ex.window(line, start, stop), most)
        c.check(ex.every(ends, start, ex.every(ends, stop, few)), _BLOCKS.format(most))
    return found


def _asks_only_stretches(lemma: Program) -> bool:
    """Whether each query of it is about goods that stand side by side on the line that it gets."""

    @cache
    def is_a_stretch(line: Term) -> bool:
        if line.op in ("window", "reverse", "ite"):
            return all(is_a_stretch(each) for each in line.args if each.sort == GOODS)
        return line.high <= 1 or line is lemma.parameters[1]()

    return all(
        is_a_stretch(each.goods)
        if isinstance(each, Query)
        else is_a_stretch(each.arguments[1]) and _asks_only_stretches(each.lemmas[0])
        for each in statements_in(lemma.body)
        if isinstance(each, Query | Call)
    )


@rule(oracle.is_additive)
def _is_additive(c: Context, agent: Value, /) -> Value:
    asks = isinstance(agent, Agent) and getattr(agent.value, "rule", None) is ask
    return truth(terms.truth(asks and c.claim.utilities.additive))


@rule(oracle.Agent)
def _agent(c: Context, /, value: Value, weight: Value = UNIT) -> Value:
    if not isinstance(weight, Number) or weight.kind is Kind.BOOL:
        c.refuse("the weight of an agent must be an int or a fraction")
    kind = weight.kind & Kind.VALUE | (Kind.FRACTION if weight.kind & ~Kind.VALUE else Kind.VALUE)
    return Agent(NONE, value, Number(as_real(weight).term, kind))


@rule(Bundle)
def _bundle(c: Context, /, goods: Value = row(())) -> Value:
    return containers.bundle(c, goods)


@rule(properties.Outcome)
def _outcome(
    c: Context, /, bundles: Value, goods: Value = NONE, designated: Value = row(())
) -> Value:
    return Outcome(iteration.listed(c, bundles, tuple), goods, designated)


def bundles_of(c: Context, parts: Value) -> Items:
    """Each part as a bundle. They are all there before the first is looked into."""
    listed = iteration.listed(c, parts, tuple)
    return iteration.each(c, listed, Visitor(lambda x: iteration.itself(containers.bundle(c, x))))


@rule(properties.with_a_list_of_its_own)
def _property(
    c: Context, holds: Value, notion: Value, agents: Value, bundles: Value, /, **named: Value
) -> Value:
    def of(given: Value) -> Value:
        outcome = (
            given
            if isinstance(given, Outcome)
            else Outcome(iteration.listed(c, given, tuple), NONE, row(()))
        )
        converted = iteration.collected(c, bundles_of(c, outcome.bundles), tuple)
        return c.call(
            holds,
            c.allocate(iteration.listed(c, agents, list)),
            replace(outcome, bundles=converted),
            **named,
        )

    return c.cases(bundles, of)


def is_partition(parts: Items, whole: Term, *, with_pool: bool = False) -> Term:
    def has(part: Value, good: Term) -> Term:
        assert isinstance(part, Line)
        return ex.has(part.term, good)

    def line(part: Value) -> Term:
        assert isinstance(part, Line)
        return part.term

    if not with_pool and all(isinstance(each, One) for each in parts):
        return ex.partition(
            whole,
            [
                terms.ite(x.test, line(x.value), ex.empty(GOODS))
                for x in parts
                if isinstance(x, One)
            ],
        )
    good = ex.member_of(whole)
    covered = (
        TRUE if with_pool else ex.every(whole, good, exists(parts, lambda part: has(part, good)))
    )
    strays = exists(parts, lambda part: not_(ex.subset(line(part), whole)))
    shared = exists_pair(parts, lambda one, other: not_(ex.disjoint(line(one), line(other))))
    return and_(covered, not_(strays), not_(shared))


@rule(properties.partitions)
def _partitions(c: Context, /, bundles: Value, goods: Value) -> Value:
    listed, whole = iteration.listed(c, bundles, tuple), iteration.as_line(c, goods, in_order=False)
    visitor = Visitor(
        lambda x: iteration.itself(Line(iteration.as_line(c, x, in_order=False), Bundle))
    )
    return truth(is_partition(iteration.each(c, listed, visitor), whole))


@rule(conditions.any_of)
def _any_of(c: Context, /, parts: Value) -> Value:
    return truth(reductions.some(c, parts, partial(comparing.as_bool, c)))


@rule(conditions.all_of)
def _all_of(c: Context, /, parts: Value) -> Value:
    return truth(not_(reductions.some(c, parts, lambda each: not_(comparing.as_bool(c, each)))))


@rule(conditions.every_good)
def _every_good(c: Context, /, bundle: Value, test: Value) -> Value:
    fails = reductions.some(
        c, containers.bundle(c, bundle), lambda good: not_(comparing.as_bool(c, c.call(test, good)))
    )
    return truth(not_(fails))


@rule(conditions.some_good)
def _some_good(c: Context, /, bundle: Value, test: Value) -> Value:
    """It tries the last good first. That matters to the queries, and to what the test changes."""
    line = containers.bundle(c, bundle)

    def passes(good: Value) -> Term:
        return comparing.as_bool(c, c.call(test, good))

    if c.stating:
        refusals, visitor = (
            c.refusals,
            Visitor(lambda good: iteration.itself(truth(passes(good))), in_order=False),
        )
        defined, found = c.state(
            lambda: truth(exists(iteration.each(c, line, visitor), comparing.term_of))
        )
        if found and c.refusals == refusals:  # It changes nothing, so any order gives the same.
            for each in defined:
                c.emit(each)
            return found
        c.refusals = refusals
    if line.kind is Bundle:
        last = ex.size(line.term) - 1
        turned = ex.concatenation(
            ex.window(line.term, last, last + 1), ex.window(line.term, ZERO, last)
        )
        line = constants.line(c, turned, Bundle)
    return truth(reductions.some(c, line, passes))


@rule(conditions.labelled)
def _labelled(c: Context, label: Value, part: Value, /) -> Value:
    return part


@rule(observer.as_it_is_run, primitives.subroutine)
def _same(c: Context, function: Value, /) -> Value:
    return function


@rule(observer.on_numbers)
def _on_numbers(c: Context, /) -> Value:
    return truth(FALSE)


def _all_made(
    function: Callable[..., object], c: Context, /, *values: Value, **named: Value
) -> Value:
    def listed(*arguments: object, **options: object) -> object:
        made = function(*arguments, **options)
        return list(made) if isinstance(made, Iterable) else made

    listed.__name__ = function.__name__
    made = on_constants(listed, c, *values, **named)
    return made if function is allocations.allocations else c.call(c.lift(c, iter), made)


RULES[allocations.all_allocations] = partial(_all_made, allocations.all_allocations)


def _with_digit(line: Term, number: Term, base: Term, digit: Term, *, rising: bool) -> Line:
    """The goods that have this digit in the number. If `rising`, the first has the last digit."""
    good = ex.member_of(line)
    place = ex.position(line, good) if rising else ex.size(line) - 1 - ex.position(line, good)
    return Line(ex.filtered(line, good, terms.equal(ex.digit(number, base, place), digit)), Bundle)


@rule(allocations.allocations)
def _allocations(c: Context, /, goods: Value, n: Value, *, partial: Value = truth(FALSE)) -> Value:
    """On any number of goods they are numbered, with a digit for the owner of each good."""
    line, count = containers.bundle(c, goods), numbers.index(c, n)
    if constants.members(c, line.term) is not None:
        return _all_made(allocations.allocations, c, line, n, partial=partial)
    fit = and_(terms.less(ZERO, count), terms.truth(line.kind is Bundle))
    c.check(fit, "`allocations` needs an agent, and goods in an order", Failure.UNSUPPORTED)
    c.most_goods = min(c.most_goods, 4)
    base = count + numbers.index(c, truth(comparing.is_true(c, partial)))

    def numbered(number: Term) -> Value:
        bundles = sequences.tabulated(
            count, lambda i: _with_digit(line.term, number, base, i, rising=False), tuple
        )
        return Outcome(bundles, line, row(()))

    return c.allocate(sequences.tabulated(ex.power(base, ex.size(line.term)), numbered, list))


@rule(allocations.cuts)
def _cuts(c: Context, /, goods: Value, parts: Value, *, ordered: Value) -> Value:
    if constants.members(c, containers.bundle(c, goods).term) is None:
        return _allocations(c, goods, parts)
    return _all_made(allocations.all_allocations, c, goods, parts, ordered=ordered)


@rule(classes.subsets)
def _subsets(c: Context, /, goods: Value) -> Value:
    if not (isinstance(goods, Line) and goods.kind is Bundle):
        c.refuse("`subsets` takes a bundle")
    if constants.members(c, goods.term) is not None:
        return _all_made(classes.subsets, c, goods)
    two, c.most_goods = terms.number(2), min(c.most_goods, 6)
    numbered = partial(_with_digit, goods.term, base=two, digit=terms.ONE, rising=True)
    listed = sequences.tabulated(ex.power(two, ex.size(goods.term)), numbered, tuple)
    return c.call(c.lift(c, iter), listed)


@rule(classes.values_above)
def _values_above(c: Context, /, agent: Value, bundle: Value, goods: Value) -> Value:
    everything = Line(ex.interval(GOODS, ZERO, c.definitions.setting.goods), Bundle)
    match agent:
        case Agent(_, Function(asker, [Number(function)])) if (
            asker is ask and goods == everything and c.stating
        ):
            c.most_goods = min(c.most_goods, 6)
            return Number(ex.values_above(iteration.as_line(c, bundle, in_order=False), function))
    c.refuse("`values_above` is for a statement, and takes one of the agents and all the goods")


@rule(primitives.ceil_log2)
def _log(c: Context, /, number: Value) -> Value:
    return Number(ex.log(numbers.index(c, number)))


@rule(primitives.choose)
def _choose(c: Context, /, options: Value) -> Value:
    listed = iteration.listed(c, options, tuple)
    count = sequences.length(c, listed)
    c.require(terms.less(ZERO, count), ValueError, "there is nothing to choose from")
    return sequences.item(c, listed, c.choose(count, "choice"))


@rule(primitives.search)
def _search(c: Context, /, first: Value, last: Value, test: Value) -> Value:
    if any(not isinstance(x, Number) or x.kind is Kind.BOOL for x in (first, last)):
        c.refuse("the ends of a search must be ints")
    low, high = numbers.index(c, first), numbers.index(c, last)
    place, outer, chosen = terms.placeholder("k", low.low), c.members, c.choices
    c.members += (place,)
    block, passes = c.aside(lambda: truth(comparing.is_true(c, c.call(test, Number(place)))))
    c.members = outer
    if c.choices != chosen:
        c.refuse("the test of a search cannot depend on `choose` or on the order of a set")
    found = ex.search(low, high, place, comparing.term_of(passes) if passes else FALSE)
    if block:
        c.emit(Each(place, ex.probes(found), block, c.line))
    return Number(found)


def stated(
    c: Context, statement: Callable[[], Value], what: str, *, is_owed: bool = True
) -> list[Check]:
    """That a statement is True, and that it has a value."""
    checks, found = c.state(lambda: truth(comparing.as_bool(c, statement())), is_owed=is_owed)
    # What goes wrong in a statement is no exception of the algorithm's.
    checks = [
        replace(x, what=f"a property, step, assumption or invariant raised nothing: {x.what}")
        if x.failure is Failure.ERROR
        else x
        for x in {x.test: x for x in checks}.values()
    ]
    true = Check(comparing.term_of(found) if found else FALSE, what, c.line)
    late = [x for x in checks if x.failure is Failure.ERROR and is_owed and found]
    return [*(x for x in checks if x not in late), true, *late]


def is_checked(c: Context, name: str, statement: Value) -> bool:
    code = getattr(getattr(statement, "rule", None), "file", "")
    return any(each.checks_step_in(name, code) for each in (c.claim, *c.callers))


@rule(primitives.step)
def _step(c: Context, /, name: Value, statement: Value) -> Value:
    if not (isinstance(name, Constant) and isinstance(name.value, str)):
        c.refuse("the name of a step must be a plain string")
    if not c.stating and is_checked(c, name.value, statement):
        what = (
            INVARIANT_HOLDS
            if name.value == observer.INVARIANT
            else f'the step "{name.value}" is true'
        )
        for each in stated(c, lambda: c.call(statement), what):
            c.emit(each)
    return NONE


@rule(primitives.invariant)
def invariant(c: Context, /, statement: Value, decreases: Value = NONE) -> Value:
    """Unless it stands first in a loop, it is just a step."""
    return _step(c, Constant(observer.INVARIANT), statement)


def subroutine(
    called: primitives.Subroutine[..., object], c: Context, /, *arguments: Value, **named: Value
) -> Value:
    """If lemmas about it are proved, the call is one statement, and only they tell of it."""
    inline = named or c.stating or c.members or c.claim.comparison_bounds
    known = () if inline else c.lemmas.get(id(called), ())
    match arguments:
        case [Agent(Number(), Function(asker, [Number(function)])), Line(line, kind), *goods] if (
            (lemmas := tuple(each for each in known if each.only_line in (None, line)))
            and (asker, kind) == (ask, Bundle)
            and len(goods) + 2 == len(lemmas[0].parameters)
            and all(isinstance(each, Number) and each.kind is Kind.GOOD for each in goods)
            and _keeps_the_blocks(c, lemmas, line)
        ):
            outputs = (each.variable for each in lemmas[0].results)
            results = tuple(
                replace(each, name=f"{called.function.__name__}.{each.name}")() for each in outputs
            )
            c.emit(Call(lemmas, (function, line, *map(comparing.term_of, goods)), results, c.line))
            return bundles_from(line, results)
    return c.call(c.lift(c, called.function), *arguments, **named)


def bundles_from(line: Term, results: tuple[Term, ...]) -> Row:
    """The results of a lemma are bundles, or else the places at which it cuts the line."""
    if results and results[0].sort == GOODS:
        return row(tuple(Line(each, Bundle) for each in results))
    return row(
        tuple(
            Line(ex.window(line, *ends), Bundle)
            for ends in pairwise([ZERO, *results, ex.size(line)])
        )
    )
