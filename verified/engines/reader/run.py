"""Follows code along each of its paths, and notes what has to be shown of them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import cache
from itertools import count, pairwise
from typing import Any, NoReturn

from verified.engines.concrete import ALGORITHM_ERRORS, NOT_REPEATABLE
from verified.engines.inspection import is_readable
from verified.engines.paths.variables import symbolic_weights
from verified.engines.reader.forking import Event, Mode, Path, advance
from verified.engines.reader.lines import shapes
from verified.engines.reader.lines.shapes import Block, Shape
from verified.engines.reader.solving.axioms import EFFORTS, Setting
from verified.engines.reader.solving.ledger import Ledger, Obligation, Open
from verified.model.bundle import from_mask
from verified.model.claims import Claim
from verified.model.conditions import Condition
from verified.model.decimals import plain
from verified.model.errors import Undecided
from verified.model.observer import Observer, current
from verified.model.oracle import agents_with
from verified.model.source import caller_line, describe_error
from verified.model.values import symbolic
from verified.terms import language as terms
from verified.terms.binders import value_of_set
from verified.terms.language import FALSE, REAL, TRUE, ZERO, Symbol, Term

MOST_PATHS = 200_000
IN_SIGHT = 3


_MANY_PATHS = 200


class Crowded(BaseException):
    """The code has so many paths that it pays to start again, and join those that end alike."""


class _Impossible(BaseException):
    """No run takes this path."""


class Run(Observer):
    def __init__(
        self, claim: Claim, agents: int | None, goods: int | None, *, keeping: bool = False
    ) -> None:
        """None stands for every number of goods, or for every number of agents from three."""
        self.n = Symbol("n", low=IN_SIGHT)() if agents is None else terms.number(agents)
        self.numbers = [Symbol("agent", low=0)() for _ in range(IN_SIGHT * (agents is None))]
        """If n is open, the numbers of the agents in sight."""
        self.pair: tuple[int, int] | None = None
        """Those two of them that an invariant is about."""
        agents = agents or IN_SIGHT
        self.claim, self.count, self.fixed = claim, agents, goods
        self.goods = Block(ZERO, Symbol("m", low=0)() if goods is None else terms.number(goods))
        self.functions, utilities = claim.functions(agents), claim.utilities
        self.sums = tuple(
            Symbol(f"u{f}_before", REAL, function=f, slope=utilities.sign)
            for f in range(self.functions * utilities.additive)
        )
        self.ledger = Ledger(Setting(utilities, self.sums, goods), self.functions, keeping=keeping)
        self.path = Path(Mode(), (), [], "", [])
        self.paths = 0
        self.value_term = cache(self._value_term)
        self.raised: list[BaseException] = []
        self.weights = symbolic_weights(claim, agents)
        askers = [self._asker(f) for f in range(self.functions)]
        self.agents = agents_with(askers, agents, self.weights)
        self.formulas: dict[Hashable, Term] = {}
        self.shared: list[object] | None = None
        """If branches are joined: the containers outside the code that it could change."""
        self.blending = False
        """Whether states are joined even if their numbers and bundles differ."""
        self.patient = True
        """False: raise `Crowded`."""
        self.inferred: dict[tuple[str, int], Any] = {}
        self._lazy = claim.always and is_readable(claim.algorithm)
        self.symbolic_containers = True
        """If not, lists and sets hold their goods one by one, which needs m to be fixed."""
        self.stuck = 0
        self.searched = False
        self.trusted: dict[str, None] = {}
        self.numbered = False
        """Whether goods have been used as numbers, so that the line must be 0..m-1."""

    @property
    def joins(self) -> bool:
        return self.shared is not None or self.path.mode.stating

    def explore(
        self, code: Callable[[], Any], mode: Mode, *facts: Term, inherit: bool = False
    ) -> Iterator[Path]:
        """The paths on which `code` returns. That it raises on no other becomes an obligation.

        If they `inherit` the tests of the current path, they are of use on this path alone.
        """
        outer, line = self.path, self.line()
        context = (*outer.context, *(each for fact in facts for each in terms.conjuncts(fact)))
        trail: list[Event] = []
        for number in count():
            self.paths += 1
            if number == _MANY_PATHS and not self.patient:
                raise Crowded
            if self.paths > MOST_PATHS:
                raise Undecided(f"the code has more than {MOST_PATHS:,} paths")
            path = Path(mode, context, list(outer.goods), line, trail)
            path.state, path.held = outer.state, outer.held
            if inherit:
                path.known, path.edges = dict(outer.known), outer.edges
            returned = self._follow(path, code)
            if path.position < len(trail):
                raise Undecided(NOT_REPEATABLE)
            if returned:
                yield path
            if not advance(trail):
                return

    def _follow(self, path: Path, code: Callable[[], Any]) -> bool:
        outer, self.path, token = self.path, path, current.set(self)
        swallowed, self.undecided, returned, failure = self.undecided, None, False, None
        try:
            path.result, returned = code(), True
        except _Impossible:
            pass
        except Undecided as undecided:
            self.undecided = self.undecided or undecided
        except ALGORITHM_ERRORS as error:
            failure = describe_error(error)
            self.raised.append(error)
        finally:
            self.path = outer
            current.reset(token)
        stuck, self.undecided = self.undecided, swallowed
        if stuck is not None:
            self._require_unreachable(path, stuck)
        elif failure is not None:
            self.require(f"this is never raised: {failure}", FALSE, path)
        return returned and stuck is None

    def _require_unreachable(self, path: Path, stuck: Undecided) -> None:
        if (
            isinstance(stuck, Open)
            or path.is_too_long
            or not (path.mode.owing or path.mode.rehearsing)
        ):
            raise stuck
        self.stuck += 1
        reached = self.obligation("code that cannot be followed is never reached", FALSE, path)
        if not (path.mode.rehearsing or self.ledger.shows(reached, efforts=EFFORTS)):
            raise Open(str(stuck), replace(reached, state=None))

    def once(self, tag: Hashable, work: Callable[[], Any]) -> Any:
        """If the work gives up, so does the path, even if the user's code catches that."""
        try:
            return self.path.once(tag, work)
        except Undecided as undecided:
            self.stop(undecided)

    def is_impossible(self) -> bool:
        efforts = EFFORTS[:-1] if self.fixed is None else EFFORTS
        return self.ledger.shows(self.obligation("this is never reached", FALSE), efforts=efforts)

    def abandon(self) -> NoReturn:
        """End a path that has been shown impossible, or is owed to be."""
        raise _Impossible

    def obligation(self, what: str, goal: Term, path: Path | None = None) -> Obligation:
        line = path.line if path else self.line()
        path = path or self.path
        return Obligation(what, line, path.context, goal, tuple(path.goods), path.state, path.spare)

    def line(self) -> str:
        return (current.get() is self and caller_line(Run._follow.__code__)) or self.path.line

    def require(self, what: str, goal: Term, path: Path | None = None) -> None:
        mode = (path or self.path).mode
        if goal is not TRUE and mode.rehearsing:
            self.ledger.uses += 1
        elif goal is not TRUE and mode.owing:
            self.ledger.owe(self.obligation(what, goal, path))

    def require_the_whole_line(self, what: str) -> None:
        if self.path.mode.relabelled:
            self.give_up(f"`prove` knows {what} only on the line of the claim itself")
        self.numbered = self.numbered or not self.path.mode.stating

    def blocks_of(self, asked: Shape) -> int:
        """At most how many blocks it has. If it may have too many, it is owed that it has not."""
        most = self.claim.block_bound
        if most is None or asked.blocks <= most or not self.path.mode.owing:
            return asked.blocks
        starts = [Symbol(f"start_of_block_{k}")() for k in range(most + 1)]
        apart = (terms.less(a, b) for a, b in pairwise(starts))
        begin = (terms.and_(asked.has(g), terms.not_(asked.has(g - 1))) for g in starts)
        goal = self.formulas.setdefault(asked, terms.not_(terms.and_(*apart, *begin)))
        self.require(f"no query has more than {most} blocks", goal)
        return most

    def _value_term(self, function: int, shape: Shape) -> Term:
        if self.sums:
            return shapes.total(shape, self.sums[function])
        if self.fixed is not None and shape.size.constant is not None:
            members = [shape.has(terms.number(good)) for good in range(self.fixed)]
            if all(map(terms.is_known, members)):  # One term for one set, however it was made.
                shape = shapes.of_runs(
                    from_mask(sum(bool(x) << g for g, x in enumerate(members))).runs
                )
        block, good = shapes.as_block(shape), terms.placeholder()
        if block is not None:
            return terms.make("block", REAL, function, (block.start, block.stop))
        return value_of_set(function, shape.size if shape.exact else None, good, shape.has(good))

    def _asker(self, function: int) -> Callable[[Any], Any]:
        def ask(goods: Any) -> Any:
            shape = self.bundle(goods)._shape
            if shape.size is ZERO:
                return plain(0)
            term, cost = self.value_term(function, shape), self.path.cost
            if not self.path.mode.stating:
                cost.asked.add(term)
                cost.blocks = max(cost.blocks, self.blocks_of(shape))
                if shape.size.high <= 1:
                    cost.singles[term] = function
            return symbolic(term)

        return ask

    def holds(self, test: Term) -> Any:
        return Condition(test) if self.path.mode.stating or self._lazy else self.path.branch(test)

    def truth(self, test: Term) -> bool:
        return self.path.branch(test)


def running() -> Run:
    observer = current.get()
    if not isinstance(observer, Run):
        observer.give_up("a symbolic bundle or number was kept and used after its check had ended")
    return observer
