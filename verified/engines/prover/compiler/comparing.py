"""Truth, `==`, `<`, `is` and `in`, for the values that have them."""

from __future__ import annotations

import operator
from collections.abc import Callable

from verified.engines.prover.compiler import numbers, sequences
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import first_of
from verified.engines.prover.compiler.values import (
    BUNDLES,
    SETS,
    Agent,
    Constant,
    Function,
    Iterator,
    Kind,
    Line,
    Mapping,
    Number,
    One,
    Outcome,
    Reference,
    Row,
    Sequence,
    Table,
    UnorderedBundle,
    Value,
    is_places,
    is_whole,
    places,
    substituted,
    truth,
)
from verified.engines.prover.program import expressions as ex
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import FALSE, TRUE, ZERO, Term, and_, less, not_, number, or_


def with_forms(c: Context, work: Callable[..., Value], *values: Value, read: bool = True) -> Value:
    """Work on the contents of some values, whichever forms they have."""

    def given(*known: Value) -> Value:
        if len(known) == len(values):
            return work(*(x.bundles if isinstance(x, Outcome) else x for x in known))
        value = values[len(known)]
        return c.cases(c.read(value) if read else value, lambda each: given(*known, each))

    return given()


def tested(c: Context, work: Callable[..., Term], *values: Value, read: bool = True) -> Term:
    return term_of(with_forms(c, lambda *known: truth(work(*known)), *values, read=read))


def term_of(value: Value) -> Term:
    assert isinstance(value, Number), value
    return value.term


def is_true(c: Context, value: Value) -> Term:
    def test(each: Value) -> Term:
        match each:
            case Number(term):
                return term if each.kind is Kind.BOOL else not_(numbers.is_zero(term))
            case Constant(known) if known is None or type(known) in (str, float):
                return terms.truth(bool(known))
            case Line(line) if line.op == "filter" and line.sort == terms.NUMBERS:
                member = ex.member_of(line.args[0])
                return ex.some(line.args[0], member, body_at(line, member))
            case Line() | Row() | Table():
                return less(ZERO, sequences.length(c, each))
            case Mapping():
                return test(each.keys)
            case Agent() | Function() | Iterator(once=True):
                return TRUE
        c.refuse("the truth of this object is not known; compare it with something")

    return tested(c, test, value)


def as_bool(c: Context, value: Value) -> Term:
    """What a statement gives must be a bool, and not merely true or false."""

    def test(each: Value) -> Term:
        if not (isinstance(each, Number) and each.kind is Kind.BOOL):
            c.throw(TypeError, "a statement must give true or false")
        return each.term

    return tested(c, test, value)


def _category(value: Value) -> object:
    """Objects of different categories are never equal."""
    if numbers.is_number(value):
        return Number
    if isinstance(value, Constant) and (value.value is None or type(value.value) is str):
        return str
    if isinstance(value, Sequence | Mapping):
        return (
            set
            if value.kind in SETS
            else BUNDLES
            if value.kind in BUNDLES
            else Mapping
            if isinstance(value, Mapping)
            else value.kind
        )
    return Agent if isinstance(value, Agent) else None


def equal(c: Context, left: Value, right: Value) -> Term:
    def test(one: Value, other: Value) -> Term:
        kinds = _category(one), _category(other)
        if None not in kinds and kinds[0] != kinds[1]:
            return FALSE
        match one, other:
            case _ if kinds == (Number, Number):
                return numbers.compared(c, operator.eq, one, other)
            case Constant(a), Constant(b) if kinds == (str, str):
                return terms.truth(a == b)
            case Agent(Number(a)), Agent(Number(b)):
                return terms.equal(a, b)
            case Line(a), Line(b) if kinds[0] is set:
                return and_(ex.subset(a, b), ex.subset(b, a))
            case (Line() | Row() | Table(), Line() | Row() | Table()) if UnorderedBundle not in (
                one.kind,
                other.kind,
            ):
                return _same_items(c, one, other)
        c.refuse("`==` has no rule for these objects; compare numbers, lists, sets or bundles")

    return tested(c, test, left, right)


def _same_items(c: Context, one: Sequence, other: Sequence) -> Term:
    count = sequences.length(c, one)
    as_long = terms.equal(count, sequences.length(c, other))

    def same_at(place: Term) -> Term:
        return equal(c, sequences.item(c, one, place), sequences.item(c, other, place))

    short = [
        x for x in (one, other) if isinstance(x, Row) or sequences.length(c, x).constant is not None
    ]
    bounds = [most for each in short if (most := sequences.most(c, each)) is not None]
    if bounds:
        held = ((k, less(number(k), count)) for k in range(min(bounds)))
        return and_(
            as_long,
            *(only_if(c, and_(as_long, t), lambda: same_at(number(k)), TRUE) for k, t in held),
        )
    if isinstance(one, Line) and isinstance(other, Line):
        return ex.identical(one.term, other.term)
    place = terms.placeholder("k", 0)
    return and_(as_long, ex.every(places(count), place, _of_each(c, lambda: same_at(place))))


def only_if(c: Context, test: Term, work: Callable[[], Term], otherwise: Term) -> Term:
    return term_of(c.branch(test, lambda: truth(work()), lambda: truth(otherwise)))


def _of_each(c: Context, work: Callable[[], Term]) -> Term:
    """A test of an item that stands for all. It must not be able to fail."""
    checks, found = c.state(lambda: truth(work()))
    if checks or found is None:
        c.refuse("the items of this list cannot be compared; keep them of one type")
    return term_of(found)


def before(c: Context, left: Value, right: Value, *, strictly: bool = True) -> Term:
    """`<`, or `<=`."""

    def test(one: Value, other: Value) -> Term:
        kind = _category(one) if _category(one) == _category(other) else None
        match one, other:
            case _ if kind is Number:
                return numbers.compared(c, operator.lt if strictly else operator.le, one, other)
            case Constant(str(a)), Constant(str(b)):
                return terms.truth(a < b if strictly else a <= b)
            case Line(a), Line(b) if kind is set:
                return and_(ex.subset(a, b), not_(ex.subset(b, a)) if strictly else TRUE)
            case (Line() | Row() | Table(), Line() | Row() | Table()) if kind in (list, tuple):
                first, second = sequences.as_row(c, one), sequences.as_row(c, other)
                if first and second:
                    return lexical(first, second, 0)
        c.refuse("`<` has no rule for these objects; compare numbers, or tuples of a fixed length")

    def lexical(one: Row, other: Row, place: int) -> Term:
        shorter = terms.at_least(other.length, one.length + strictly)
        if place >= min(len(one.items), len(other.items)):
            return shorter

        def here() -> Term:
            same = equal(c, a := one.items[place], b := other.items[place])
            later = only_if(c, same, lambda: lexical(one, other, place + 1), FALSE)
            return or_(only_if(c, not_(same), lambda: before(c, a, b), FALSE), later)

        return only_if(
            c, less(number(place), terms.smaller(one.length, other.length)), here, shorter
        )

    return tested(c, test, left, right)


def identical(c: Context, left: Value, right: Value) -> Term:
    def test(one: Value, other: Value) -> Term:
        for a, b in ((one, other), (other, one)):
            if a == Constant(None):
                return terms.truth(b == a)
            if isinstance(a, Number) and a.kind is Kind.BOOL:
                return equal(c, a, b) if isinstance(b, Number) and b.kind is Kind.BOOL else FALSE
        if isinstance(one, Reference) and isinstance(other, Reference):
            for each in (one, other):
                c.usable(c.read(each))  # A loop may have moved it to another address.
            return same_object(one, other)
        if isinstance(one, Agent) and isinstance(other, Agent):
            return equal(c, one, other)
        c.refuse("`is` tells apart objects that are equal; use `==`")

    return tested(c, test, left, right, read=False)


def same_object(one: Value, other: Value) -> Term:
    assert isinstance(one, Reference) and isinstance(other, Reference)
    return (
        and_(*map(terms.equal, one.indices, other.indices))
        if one.address == other.address
        else FALSE
    )


def find(c: Context, sequence: Sequence, wanted: Value) -> tuple[Term, Term]:
    """Whether the sequence has an item that equals this one, and the place of the first."""
    if isinstance(sequence, Line):

        def placed(each: Value) -> Value:
            if isinstance(each, Number) and is_whole(whole := numbers.counted(each)):
                both = (c.simple(f(sequence.term, whole.term)) for f in (ex.has, ex.position))
                return Row((truth(next(both)), Number(next(both))), tuple, number(2))
            if _category(each) not in (str, tuple):
                c.refuse("only an int can be looked for among whole numbers; keep goods as ints")
            return Row((truth(FALSE), Number(ZERO)), tuple, number(2))

        found = c.cases(wanted, placed)
        assert isinstance(found, Row)
        return term_of(found.items[0]), term_of(found.items[1])
    if (listed := sequences.as_row(c, sequence)) is not None:
        hits = [
            only_if(c, less(number(k), listed.length), lambda: equal(c, each, wanted), FALSE)
            for k, each in enumerate(listed.items)
        ]
        first = first_of(One(hit, Number(number(k))) for k, hit in enumerate(hits or [TRUE]))
        return or_(*hits), term_of(first)
    assert isinstance(sequence, Table)
    member = ex.member_of(sequence.members)
    each = substituted(sequence.item, sequence.member, member)
    hit = _of_each(c, lambda: equal(c, each, wanted))
    earliest = ex.least(ex.filtered(sequence.members, member, hit), member, ())
    place = earliest if is_places(sequence.members) else ex.position(sequence.members, earliest)
    return ex.some(sequence.members, member, hit), place


def require_hashable(c: Context, value: Value) -> None:
    def test(each: Value) -> Term:
        if isinstance(each, Row) and each.kind is tuple:
            for part in each.items:
                require_hashable(c, part)
        elif not (isinstance(each, Number | Agent | Line) or _category(each) is str):
            c.refuse(
                "a key, or a member of a set, must be a number, a string, an agent, a bundle "
                "or a tuple"
            )
        return TRUE

    tested(c, test, value, read=False)
