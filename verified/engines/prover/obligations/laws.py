"""The theory. Each function gives an expression that is true on every instance of the class.

That is so whatever its arguments are, and whichever path of the program mentions them. So laws may
be applied by any heuristic: one that is left out can only make a proof fail.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from math import inf
from typing import NamedTuple, cast

from verified.engines import utility_laws
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import applied
from verified.engines.prover.program.statements import Setting
from verified.terms import language as terms
from verified.terms.binders import body_at, rebuilt, rewritten
from verified.terms.language import (
    FALSE,
    GOODS,
    ONE,
    TRUE,
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    equal,
    implies,
    ite,
    less,
    not_,
    number,
    or_,
    within,
)

_POWERS = 24


class Law(NamedTuple):
    name: str
    test: Term


def instance(quantifier: Term, member: Term) -> Law:
    return Law(
        "instance",
        implies(and_(quantifier, ex.has(quantifier.args[0], member)), body_at(quantifier, member)),
    )


def witness(quantifier: Term) -> Law:
    line, found = quantifier.args[0], ex.witness(quantifier)
    # That m removals leave none of m goods is the pigeonhole principle, unless they are counted.
    some = less(ZERO, ex.size(line)) if line.op == "without" and line.high < inf else TRUE
    fails = and_(some, ex.has(line, found), not_(body_at(quantifier, found)))
    return Law("witness", or_(quantifier, fails))


def is_additive(setting: Setting, measure: Term) -> bool:
    return measure.op != "utility" or setting.utilities.additive


def sign(setting: Setting, measure: Term) -> int:
    """1 if no member lowers the measure, -1 if none raises it, and otherwise 0."""
    return setting.utilities.sign if measure.op == "utility" else int(measure.op == "size")


def monotone(setting: Setting, measure: Term, part: Term, whole: Term) -> Law:
    values = applied(measure, part), applied(measure, whole)
    return Law(
        "monotone",
        utility_laws.monotone(sign(setting, measure), _included(setting, part, whole), *values),
    )


def signed(setting: Setting, measure: Term, line: Term) -> Law:
    return Law("monotone", utility_laws.signed(sign(setting, measure), applied(measure, line)))


def empty(setting: Setting, measure: Term, line: Term) -> Law:
    return Law("empty", utility_laws.empty(less(ex.size(line), 1), applied(measure, line)))


def same_members(setting: Setting, measure: Term, one: Term, other: Term) -> Law:
    same = and_(_included(setting, one, other), _included(setting, other, one))
    return Law(
        "same members",
        implies(same, utility_laws.equal(applied(measure, one), applied(measure, other))),
    )


def _included(setting: Setting, part: Term, whole: Term) -> Term:
    """That one line is part of another. Of two stretches of a line, their ends tell."""
    if part.op == "single":
        return implies(ex.has(part, part.args[0]), ex.has(whole, part.args[0]))
    if (
        part.op == whole.op
        and part.op in ("range", "window")
        and part.args[:-2] == whole.args[:-2]
        and part.sort == GOODS
    ):
        size = setting.goods if part.op == "range" else ex.size(part.args[0])
        (start, stop), (first, last) = part.args[-2:], whole.args[-2:]
        inside = and_(
            or_(at_least(start, first), at_least(ZERO, first)),
            or_(at_least(last, stop), at_least(last, size)),
        )
        return or_(inside, at_least(start, stop), at_least(start, size), at_least(ZERO, stop))
    return ex.subset(part, whole)


def larger_is_better(setting: Setting, measure: Term, smaller: Term, larger: Term) -> Law:
    fewer = (
        less(ex.size(smaller), ex.size(larger))
        if setting.utilities.by_size and not setting.utilities.additive and measure.op == "utility"
        else FALSE
    )
    return Law(
        "larger is better",
        utility_laws.monotone(1, fewer, applied(measure, smaller), applied(measure, larger)),
    )


def additive(setting: Setting, measure: Term, whole: Term, parts: Sequence[Term]) -> Law:
    premise = ex.partition(whole, parts) if is_additive(setting, measure) else FALSE
    return Law(
        "additive",
        utility_laws.additive(
            premise, (applied(measure, x) for x in parts), applied(measure, whole)
        ),
    )


def next_member(setting: Setting, measure: Term, line: Term, member: Term, place: Term) -> Law:
    """The start of a line grows by one member."""
    premise = (
        and_(ex.has(line, member), equal(ex.position(line, member), place))
        if is_additive(setting, measure)
        else FALSE
    )
    before, after = (applied(measure, ex.window(line, ZERO, each)) for each in (place, place + 1))
    return Law(
        "additive",
        utility_laws.additive(
            premise, [before, applied(measure, ex.single(line.sort, member))], after
        ),
    )


def one_by_one(setting: Setting, measure: Term, line: Term, members: range) -> Law:
    """A line whose members lie in a fixed range is the sum of them."""
    everything = ex.interval(line.sort, number(members.start), number(members.stop))
    plain = (
        line.sort == GOODS
        and members.start <= 0
        and at_least(number(members.stop), setting.goods) is TRUE
    )
    premise = (
        FALSE
        if not is_additive(setting, measure)
        else TRUE
        if plain
        else ex.subset(line, everything)
    )
    alone = (
        ite(
            ex.has(line, number(k)),
            applied(measure, ex.single(line.sort, number(k))),
            number(0, measure.sort),
        )
        for k in members
    )
    return Law("additive", utility_laws.additive(premise, alone, applied(measure, line)))


def good_by_good(setting: Setting, value: Term) -> Law:
    """A sum has the sign of one of its goods, unless it is 0."""
    line, good = value.args[0], ex.member_of(value.args[0])
    alone = applied(value, ex.single(line.sort, good))
    signs = (
        implies(
            ex.every(line, good, at_least(terms.scaled(alone, k), 0)),
            at_least(terms.scaled(value, k), 0),
        )
        for k in (1, -1)
    )
    return Law("term by term", and_(*signs) if is_additive(setting, value) else TRUE)


def term_by_term(line: Term, sums: Term, order: Callable[[Term], Symbol | None]) -> Law:
    """If no member adds less than 0 to some sums over a line, they are at least 0 together, and at
    least what any one member adds. Each sum may be taken in the `order` of a table."""
    tables: dict[Symbol, None] = {}

    def added(each: Term, member: Term) -> Term | None:
        if each.op == "real":
            return None if (found := added(each.args[0], member)) is None else terms.real(found)
        if table := order(each):
            tables[table], member = None, table(member)
        if each.op == "total" and each.args[0] is line:
            return body_at(each, member)
        kept = each.args[0] if each.op == "size" else each
        is_a_count = each.op == "size" and kept.op == "filter" and kept.args[0] is line
        return terms.count([body_at(kept, member)]) if is_a_count else None

    def of(whole: Term) -> tuple[Term, Term]:
        member, (parts, constant) = ex.member_of(line), terms.summands(whole)
        summands = [(k, added(x, member)) for k, x in parts]
        known = [(k, x) for k, x in summands if x is not None]
        if constant or not known or len(known) < len(summands):
            return at_least(whole, 0), TRUE
        premise, conclusion = of(own := terms.linear(whole.sort, known))
        each = ex.every(line, member, and_(at_least(whole, own), conclusion))
        return ex.every(line, member, premise), and_(at_least(whole, 0), each)

    premise, conclusion = of(sums)
    return Law(
        "term by term", implies(and_(premise, *(_permutes(x, line) for x in tables)), conclusion)
    )


def _permutes(table: Symbol, line: Term) -> Term:
    one, other = ex.member_of(line), ex.member_of(line)
    apart = implies(less(one, other), not_(equal(table(one), table(other))))
    inside = ex.every(line, one, ex.has(line, table(one)))
    return and_(inside, ex.every(line, one, ex.every(line, other, apart)))


def of_two_ranks(one: Term, other: Term) -> Law:
    """Of two `values_above`: fewer values lie above a greater one."""
    low, high = ex.utility(*one.args), ex.utility(*other.args)
    follow = (
        implies(at_least(high, low), at_least(one, other)),
        implies(less(low, high), less(other, one)),
    )
    return Law("few values", implies(equal(one.args[1], other.args[1]), and_(*follow)))


def of_two_logs(one: Term, other: Term) -> Law:
    here, there = one.args[0], other.args[0]
    rises = implies(at_least(there, here), at_least(other, one))
    slowly = implies(
        at_least(terms.larger(here + here, number(2)), there), at_least(one + 1, other)
    )
    surely = implies(and_(at_least(there, 2), at_least(there + 1, here + here)), less(one, other))
    return Law("logarithm", and_(rises, slowly, surely))


def about(setting: Setting, term: Term) -> Iterator[Law]:
    """The laws of a term that arithmetic knows nothing of."""
    args = term.args
    match term.op:
        case "has":
            yield Law(
                "members",
                implies(term, and_(_may_have(setting, *args), less(ZERO, ex.size(args[0])))),
            )
        case "position" if args[1].op != "element" or args[1].args[0] is not args[0]:
            yield placed(*args)
        case "element" if args[1].op != "position" or args[1].args[0] is not args[0]:
            there = and_(ex.has(args[0], term), equal(ex.position(args[0], term), args[1]))
            yield Law("places", implies(within(ZERO, args[1], ex.size(args[0])), there))
        case "least":
            rival = ex.member_of(args[0])
            unbeaten = ex.every(args[0], rival, not_(_before(term, rival, term, FALSE)))
            yield Law(
                "least",
                implies(less(ZERO, ex.size(args[0])), and_(ex.has(args[0], term), unbeaten)),
            )
        case "search":
            first, last, _ = args
            yield Law(
                "search", and_(at_least(term, first), or_(at_least(last, term), equal(term, first)))
            )
            yield Law("search", implies(less(term, last), body_at(term, term)))
            yield Law("search", implies(less(first, term), not_(body_at(term, term - 1))))
        case "partition":
            yield Law("partition", _iff(term, counts(setting, term, equal)))
        case "size" | "utility" | "total":
            yield from _of_a_measure(setting, term)
        case "log":
            yield Law(
                "logarithm", ite(at_least(ONE, args[0]), equal(term, 0), within(ONE, term, args[0]))
            )
        case "remainder":
            wraps = (
                implies(within(ZERO, x, args[1]), equal(term, x))
                for x in (args[0], args[0] + args[1])
            )
            yield Law(
                "division", and_(implies(less(ZERO, args[1]), within(ZERO, term, args[1])), *wraps)
            )
        case "quotient":
            whole = terms.product(term, args[1]) + ex.remainder(*args)
            yield Law("division", implies(less(ZERO, args[1]), equal(args[0], whole)))
        case "digit":
            yield Law("division", less(term, terms.larger(args[1], ONE)))
        case "inverse":
            undone = utility_laws.equal(terms.product(term, args[0]), number(1, term.sort))
            yield Law("division", or_(utility_laws.equal(args[0], terms.NOTHING), undone))
        case "values_above" if setting.utilities.distinct and not setting.utilities.additive:
            yield Law(
                "few values",
                less(
                    term,
                    number(setting.utilities.distinct)
                    if setting.utilities._limit is None
                    else cast(Term, setting.limit),
                ),
            )
        case "weight":
            yield Law("weights are positive", less(terms.NOTHING, term))


def details(setting: Setting, term: Term) -> Iterator[Law]:
    """More laws of a term, which few proofs need."""
    args = term.args
    match term.op:
        case "position" if args[0].op == "without":
            (line, removed), member = args[0].args, args[1]
            earlier = and_(
                ex.has(line, removed), less(ex.position(line, removed), ex.position(line, member))
            )
            yield Law(
                "order",
                implies(
                    ex.has(*args), equal(term, ex.position(line, member) - terms.count([earlier]))
                ),
            )
        case "position" if args[0].op in ("filter", "sorted"):
            (line, member), other = args, ex.member_of(args[0])
            earlier = less(ex.position(line.args[0], other), ex.position(line.args[0], member))
            earlier = earlier if line.op == "filter" else _before(line, other, member, earlier)
            yield Law(
                "order",
                implies(
                    ex.has(line, member),
                    ex.every(line, other, _iff(earlier, less(ex.position(line, other), term))),
                ),
            )
        case "least":
            line, rival = args[0], ex.member_of(args[0])
            placed = line.args[0] if line.op == "filter" else line
            earlier = less(ex.position(placed, rival), ex.position(placed, term))
            yield Law("least", ex.every(line, rival, not_(_before(term, rival, term, earlier))))
        case "utility" | "total" if (
            args[0].op == "window" and args[0].args[0].op == "append" and is_additive(setting, term)
        ):
            (line, start, stop), (left, right) = args[0].args, args[0].args[0].args
            parts = (
                ex.window(left, start, stop),
                ex.window(right, start - ex.size(left), stop - ex.size(left)),
            )
            yield Law(
                "additive",
                utility_laws.additive(TRUE, (applied(term, each) for each in parts), term),
            )
        case "log":
            for k in range(1, _POWERS):
                yield Law("logarithm", _iff(less(args[0], 2**k + 1), less(term, k + 1)))
                # 2^(log - 1) < number, and a power lies above its tangents.
                yield Law(
                    "logarithm",
                    implies(
                        at_least(args[0], 2), at_least(args[0] - 1, terms.scaled(term - k, 2**k))
                    ),
                )
        case "utility" if setting.utilities._limit is None and (
            not setting.utilities.additive or args[0].op == "single"
        ):
            levels = utility_laws.on_a_level(
                setting.utilities, term, lambda k: ex.level(args[1], k)
            )
            yield Law("few values", levels)


def ascending(place: Term) -> Law:
    """Of a position on a sorted line: no member before it has greater keys."""
    (line, member), other = place.args, ex.member_of(place.args[0])
    in_order = implies(
        less(ex.position(line, other), place), not_(_before(line, member, other, FALSE))
    )
    return Law(
        "order",
        implies(ex.has(line, member), ex.every(line, other, in_order))
        if line.op == "sorted"
        else TRUE,
    )


def of_two_remainders(one: Term, other: Term) -> Law:
    divisor, step = one.args[1], other.args[0] - one.args[0]
    shifted = one + step
    wraps = (
        implies(within(ZERO, x, divisor), equal(other, x)) for x in (shifted, shifted - divisor)
    )
    return Law(
        "division", implies(and_(equal(divisor, other.args[1]), less(ZERO, divisor)), and_(*wraps))
    )


def of_two_multiples(factor: Term, one: Term, other: Term) -> Law:
    low, high = terms.product(one, factor), terms.product(other, factor)
    exact = (
        implies(equal(other, one + k), equal(high, low + terms.scaled(factor, k))) for k in (0, 1)
    )
    return Law(
        "products",
        and_(
            *exact,
            implies(and_(less(one, other), at_least(factor, 0)), at_least(high, low + factor)),
        ),
    )


def equals_for_equals(term: Term, old: Term, new: Term) -> Law:
    """Of a position or an element: z3 cannot see into the definition of its line."""
    line = rewritten(term.args[0], lambda x, _: new if x is old else None if x.args else x)
    return Law(
        "equality", implies(equal(old, new), equal(term, rebuilt(term, [line, *term.args[1:]])))
    )


def counted(setting: Setting, partition: Term) -> Law:
    """Parts that do not overlap make up the whole if their sizes do."""
    whole, *parts = map(ex.size, partition.args)
    enough = and_(counts(setting, partition, at_least), at_least(sum(parts, ZERO), whole))
    return Law("partition", ite(partition, counts(setting, partition, equal), not_(enough)))


def counts(setting: Setting, partition: Term, compare: Callable[[Term, Term], Term]) -> Term:
    """Compares how often the whole has each member with how often the parts do."""
    whole, *parts = partition.args
    everything = ex.interval(GOODS, ZERO, setting.goods)
    if whole.sort != GOODS:
        everything = reduce(ex.concatenation, partition.args)
    member = ex.member_of(everything)
    counts = (terms.count(ex.has(x, member) for x in each) for each in ([whole], parts))
    return ex.every(everything, member, compare(*counts))


def placed(line: Term, member: Term) -> Law:
    place = ex.position(line, member)
    return Law(
        "places",
        implies(
            ex.has(line, member),
            and_(less(place, ex.size(line)), equal(ex.element(line, place), member)),
        ),
    )


def bisection(search: Term, probes: int) -> Law:
    """If a search takes so few probes, it ends just where halving its range does."""
    low, high = search.args[:2]
    for _ in range(probes):
        middle, goes_on = terms.quotient(low + high, 2), less(low, high)
        passes = body_at(search, middle)
        low, high = (
            ite(and_(goes_on, not_(passes)), middle + 1, low),
            ite(and_(goes_on, passes), middle, high),
        )
    return Law("search", or_(less(low, high), equal(search, low)))


def _of_a_measure(setting: Setting, term: Term) -> Iterator[Law]:
    line, utilities = term.args[0], setting.utilities
    if term.op == "size":
        yield Law("empty", _iff(less(term, 1), ex.every(line, ex.member_of(line), FALSE)))
        yield Law("members", at_least(setting.goods, term) if line.sort == GOODS else TRUE)
    else:
        yield signed(setting, term, line)
        yield empty(setting, term, line)
    if line.op == "filter" and is_additive(setting, term):
        member = ex.member_of(line.args[0])
        others = ex.filtered(line.args[0], member, not_(body_at(line, member)))
        yield Law(
            "additive",
            utility_laws.additive(TRUE, [term, applied(term, others)], applied(term, line.args[0])),
        )
    if (
        line.op in ("range", "window")
        and line.sort == GOODS
        and term.op != "size"
        and is_additive(setting, term)
    ):
        whole = ex.interval(GOODS, ZERO, setting.goods) if line.op == "range" else line.args[0]
        yield Law(
            "monotone", utility_laws.monotone(sign(setting, term), TRUE, term, applied(term, whole))
        )
        covers = and_(at_least(ZERO, line.args[-2]), at_least(line.args[-1], ex.size(whole)))
        yield Law("same members", implies(covers, utility_laws.equal(term, applied(term, whole))))
    if term.op == "utility" and utilities.top is not None and (top := setting.limit) is not None:
        alone = not utilities.additive or line.op == "single"
        most = top if alone else terms.product(top, ex.size(line))
        yield Law("few values", at_least(terms.real(most), term))


def _may_have(setting: Setting, line: Term, member: Term) -> Term:
    if line.op == "probes":
        return within(line.args[0].args[0], member, line.args[0].args[1])
    least = TRUE if line.low == float("-inf") else at_least(member, int(line.low))
    return and_(least, less(member, setting.goods) if line.sort == GOODS else TRUE)


def _before(keyed: Term, one: Term, other: Term, if_tied: Term) -> Term:
    """That the keys of one member are less than those of another."""
    for mine, theirs in reversed(
        list(zip(body_at(keyed, one).args, body_at(keyed, other).args, strict=True))
    ):
        if_tied = or_(less(mine, theirs), and_(at_least(theirs, mine), if_tied))
    return if_tied


def _iff(one: Term, other: Term) -> Term:
    return ite(one, other, not_(other))
