"""The statements of a program. Each gives its variables a value once, or once in each round."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum

from verified.engines.prover.program import expressions as ex
from verified.model.classes import UtilityClass
from verified.terms.binders import instantiated, rewritten
from verified.terms.language import FALSE, INT, ZERO, Symbol, Term, number, within


@dataclass(frozen=True)
class Setting:
    """What a program is about. `goods` and `agents` are numbers, or the variables m and n."""

    goods: Term
    agents: Term
    functions: Term
    """How many utility functions the agents have."""
    utilities: UtilityClass
    parameters: tuple[Term, ...] = ()
    """A variable for each of the claim's."""

    @property
    def limit(self) -> Term | None:
        """The `top` of the class, or else the number of its `distinct` values."""
        own = (each for each in self.parameters if each.data.name == self.utilities._limit)
        known = self.utilities.distinct if self.utilities.top is None else self.utilities.top
        return next(own, None if known is None else number(known))


@dataclass(frozen=True)
class Assignment:
    """`variable(*indices) = value`. A variable with indices is a table; they are placeholders."""

    variable: Symbol
    indices: tuple[Term, ...]
    value: Term


def assigned(term: Term, assignments: Sequence[Assignment]) -> Term:
    """The term with the values in place of the variables, all at once."""
    given = {each.variable: each for each in assignments}

    def leaf(part: Term, depth: int) -> Term | None:
        if part.op != "apply" or part.data not in given:
            return None if part.args else part
        arguments = (rewritten(each, leaf) for each in part.args)
        return instantiated(
            given[part.data].value, dict(zip(given[part.data].indices, arguments, strict=True))
        )

    return rewritten(term, leaf)


INVARIANT_HOLDS = "the invariant is true"


class Failure(Enum):
    """What it means if a check fails."""

    ERROR = "Python raises an exception"
    CLAIM = "the claim is false"
    UNSUPPORTED = "the run has left the subset"
    GUESS = "an invariant that nobody wrote is of no use"


@dataclass(frozen=True)
class Name:
    """Names a value for the reader. It has no effect."""

    name: str
    value: Term
    line: str


@dataclass(frozen=True)
class Query:
    function: Term
    goods: Term
    line: str
    ends_a_comparison: bool = False


@dataclass(frozen=True)
class Check:
    """The run stops unless the test is true."""

    test: Term
    what: str
    line: str
    failure: Failure = Failure.CLAIM
    is_a_refusal: bool = False
    """Whether it fails on every run that comes to some code, since that has no rule."""


@dataclass(frozen=True)
class Choice:
    """`variable` becomes any number below `among`, or any ordering if that is a line.

    Within an `Each` it is a table, with an entry for each member.
    """

    variable: Term
    among: Term
    line: str

    @property
    def fact(self) -> Term:
        if self.among.sort == INT:
            return within(ZERO, self.variable, self.among)
        return ex.partition(self.among, [self.variable])


@dataclass(frozen=True, eq=False)
class Branch:
    test: Term
    then: Block = field(default_factory=list)
    otherwise: Block = field(default_factory=list)
    lines: dict[bool, str] = field(default_factory=dict)
    """Where each arm begins, if the source has this branch."""


@dataclass(frozen=True, eq=False)
class Each:
    """Runs the body for each member of a line in turn, until the test is true of one."""

    member: Term
    members: Term
    body: Block
    line: str
    until: Term = FALSE


@dataclass(frozen=True, eq=False)
class Loop:
    """Runs `head`, and then `body` if the test is true. Only a `Repeat` starts another round.

    Afterwards, all variables keep the values of the last round.
    """

    start: tuple[Assignment, ...]
    invariants: tuple[Check, ...]
    measure: Term
    """A whole number that is not negative in the body, and falls from round to round."""
    head: Block
    test: Term
    body: Block
    line: str


@dataclass(frozen=True)
class Repeat:
    state: tuple[Assignment, ...]
    line: str


@dataclass(frozen=True, eq=False)
class Call:
    """Runs the first of the lemmas. They are programs of the same code, with different promises."""

    lemmas: tuple[Program, ...]
    arguments: tuple[Term, ...]
    results: tuple[Term, ...]
    line: str

    def stated(self, lemma: Program, checks: Sequence[Check]) -> Iterator[Term]:
        """What a lemma requires or ensures, of this call."""
        pairs = [
            *zip(lemma.parameters, self.arguments, strict=True),
            *zip((each.variable for each in lemma.results), self.results, strict=True),
        ]
        values = [Assignment(variable, (), value) for variable, value in pairs]
        return (assigned(each.test, values) for each in checks)


Statement = Name | Query | Check | Choice | Branch | Each | Loop | Repeat | Call
Block = list[Statement]


@dataclass(frozen=True, eq=False)
class Program:
    """The claim is that no check fails, whenever the input meets what the program `requires`."""

    name: str
    setting: Setting
    parameters: tuple[Symbol, ...]
    requires: tuple[Check, ...]
    body: Block
    results: tuple[Assignment, ...]
    ensures: tuple[Check, ...]
    only_line: Term | None = None
    """The line that a lemma is about, unless it is about any."""
    blocks: int | None = None
    """How many blocks a query of a lemma has at most, if its checks say so."""


def blocks_in(statement: Statement) -> tuple[Block, ...]:
    match statement:
        case Branch():
            return statement.then, statement.otherwise
        case Each():
            return (statement.body,)
        case Loop():
            return statement.head, statement.body
    return ()


def statements_in(block: Block) -> Iterator[Statement]:
    """Those of a block, and those that are nested in them."""
    for statement in block:
        yield statement
        for inner in blocks_in(statement):
            yield from statements_in(inner)
