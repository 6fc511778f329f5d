"""Values in which nothing is unknown, as the Python objects that they stand for."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.values import (
    SETS,
    Constant,
    Kind,
    Line,
    Number,
    Outcome,
    Row,
    Value,
    progression,
    row,
    truth,
    whole,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.interpreter import Evaluator
from verified.engines.prover.program.statements import Failure
from verified.model import properties
from verified.model.bundle import Bundle
from verified.model.decimals import Plain, plain
from verified.model.results import Instance
from verified.terms import language as terms
from verified.terms.language import GOODS, NUMBERS, REAL, TRUE, Term, number

NO_GOOD = "a bundle, or a list or set of goods, may hold a number that is no good; test that first"

_OF_THE_INPUT = ("apply", "placeholder", "utility", "weight", "level", "values_above")


class NotConstant(Exception):
    pass


@terms.remembered
def _is_ground(term: Term) -> bool:
    return term.op not in _OF_THE_INPUT and all(map(_is_ground, term.args))


def members(c: Context, line: Term) -> Bundle | None:
    """The members of a line, if they are known."""
    goods = c.definitions.setting.goods.constant
    if line.high == 0:
        return Bundle()
    if not _is_ground(line) or (
        goods is None and any(x.sort == GOODS for x in terms.subterms([line], set()))
    ):
        return None
    return Evaluator(Instance(0, goods or 0, ()), {}).line(line, {})


def line_of(known: Bundle, sort: str) -> Term:
    def run(first: int, last: int) -> Term:
        rising = ex.interval(sort, number(min(first, last)), number(max(first, last) + 1))
        return rising if first <= last else ex.reverse(rising)

    return reduce(ex.concatenation, (run(*each) for each in known.runs), ex.empty(sort))


def line(c: Context, term: Term, kind: type) -> Line:
    """A line, in its plainest form if it is known."""
    known = members(c, term)
    return Line(term if known is None else line_of(known, term.sort), kind)


def lowered(c: Context, value: Value) -> object:
    match c.read(value):
        case Number(term, Kind.BOOL) if terms.is_known(term):
            return term is TRUE
        case Number(term) if term.constant is not None and term.sort != REAL:
            return int(term.constant)
        case Number(term, Kind.VALUE | Kind.FRACTION as kind) if term.constant is not None:
            return (plain if kind is Kind.VALUE else Fraction)(term.constant)
        case Constant(known) if known is None or type(known) in (str, float):
            return known
        case Line(term, kind) if (
            kind in (Bundle, list, tuple) and (found := members(c, term)) is not None
        ):
            return kind(found)
        case Row(items, kind, length) if kind in (list, tuple) and length.constant is not None:
            return kind(lowered(c, each) for each in items[: int(length.constant)])
    raise NotConstant


def lifted(c: Context, known: object, part: Callable[[object], Value]) -> Value | None:
    """A number, a constant or a sequence that cannot be changed. None for any other object."""
    match known:
        case bool():
            return truth(terms.truth(known))
        case int() if type(known) is int:
            return whole(known)
        case Fraction() if type(known) in (Fraction, Plain):
            return Number(
                number(Fraction(known), REAL), Kind.VALUE if type(known) is Plain else Kind.FRACTION
            )
        case range() if known.step == 1:
            return Line(ex.interval(NUMBERS, number(known.start), number(known.stop)), range)
        case range():
            return progression(number(known.start), known.step, number(len(known)))
        case Bundle() if type(known) is Bundle:
            if known:
                goods = c.definitions.setting.goods
                fits = terms.and_(
                    terms.truth(known.key[0][0] >= 0), terms.less(number(known.key[-1][1]), goods)
                )
                c.check(fits, NO_GOOD, Failure.UNSUPPORTED)
            return Line(line_of(known, GOODS), Bundle)
        case properties.Outcome() if type(known) is properties.Outcome and not known.group:
            return Outcome(row(tuple(map(part, known))), part(known._goods), part(known.designated))
        case tuple() if type(known) is tuple:
            return row(tuple(map(part, known)))
        case set() | frozenset() if type(known) in SETS and all(type(x) is int for x in known):
            return Line(line_of(Bundle(sorted(known)), NUMBERS), type(known))
    return Constant(known) if known is None or type(known) in (str, float) else None


def computed(c: Context, function: Callable[..., object], *values: Value, **named: Value) -> Value:
    """What a function that has no effect gives for constants. Raises `NotConstant` for others."""
    arguments = [lowered(c, each) for each in values]
    keywords = {name: lowered(c, each) for name, each in named.items()}
    try:
        result = function(*arguments, **keywords)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        c.throw(type(error), str(error))
    if type(result) is list and any(result is each for each in (*arguments, *keywords.values())):
        c.refuse("a function that gives back the list that it got has no rule")
    return copied(c, result)


def copied(c: Context, result: object) -> Value:
    """A new object, made by a function that has no effect."""
    if type(result) is list:
        return c.allocate(row(tuple(copied(c, each) for each in result), list))
    found = None if type(result) is set else lifted(c, result, lambda each: copied(c, each))
    return found or c.refuse(f"a `{type(result).__name__}` has no rule; use ints and fractions")
