"""The observer of a proof: it answers comparisons by forking, and notes what has to be shown."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from verified.engines.concrete import ALGORITHM_ERRORS, NOT_REPEATABLE
from verified.engines.every_m import calls, loops, searches, shapes, terms
from verified.engines.every_m.binders import some, value_of_set
from verified.engines.every_m.forking import Event, Mode, Path, advance, formula
from verified.engines.every_m.indices import Holds
from verified.engines.every_m.ledger import Ledger, Obligation, Open
from verified.engines.every_m.lines import Good, shape_of
from verified.engines.every_m.purity import State
from verified.engines.every_m.shapes import Block, Shape
from verified.engines.every_m.terms import FALSE, REAL, TRUE, ZERO, Symbol, Term, and_, not_
from verified.engines.inspection import require_readable
from verified.model import conditions
from verified.model.claims import Claim
from verified.model.conditions import RAISED
from verified.model.errors import Undecided
from verified.model.observer import Observer, current
from verified.model.oracle import ZERO as NO_VALUE, agents_with
from verified.model.primitives import Subroutine
from verified.model.source import caller_line, describe_error
from verified.model.values import linear_sum, unknown

MOST_PATHS = 200_000
_MEANT = (IndexError, ValueError, ZeroDivisionError)


class Run(Observer):
    def __init__(
        self, claim: Claim, agents: int, ledger: Ledger, lemmas: Mapping[Claim, calls.Proof]
    ) -> None:
        self.claim, self.ledger, self.lemmas = claim, ledger, lemmas
        self.goods = Block(ZERO, Symbol("m", low=0)())
        functions, sign = claim.functions(agents), claim.utilities.sign
        self.sums = [Symbol(f"u{f}_before", REAL, None, f, sign) for f in range(functions)]
        """For additive utilities, the value of the goods 0..k-1."""
        self.additive_sums = tuple(self.sums) if claim.utilities.additive else ()
        self.agents = agents_with([self._asker(f) for f in range(functions)], agents)
        self.path = Path(Mode(), (), [], "", [])
        self.paths = 0
        self.used: dict[Claim, None] = {}
        self.searched = False
        self._raised: list[BaseException] = []
        self._formulas: dict[Hashable, Term] = {}
        self.skipped_steps: dict[tuple[str, Any], Callable[[], bool]] = {}

    def explore(
        self, code: Callable[[], Any], roots: Sequence[object], mode: Mode, *facts: Term
    ) -> Iterator[Path]:
        """The paths on which `code` returns. That it raises on no other becomes an obligation."""
        outer, state = self.path, State(*roots)
        context = (*outer.context, *(each for fact in facts for each in terms.conjuncts(fact)))
        trail: list[Event] = []
        line = self._line()
        while True:
            self.paths += 1
            if self.paths > MOST_PATHS:
                raise Undecided(f"the proof has more than {MOST_PATHS:,} paths")
            path = Path(mode, context, list(outer.goods), line, trail)
            returned = self._follow(path, code)
            if path.position < len(trail):
                raise Undecided(NOT_REPEATABLE)
            if state.changed:
                raise Undecided(f"{path.line}: the code changes something outside itself")
            if returned:
                yield path
            if not advance(trail):
                return

    def _follow(self, path: Path, code: Callable[[], Any]) -> bool:
        outer, self.path, token, failure = self.path, path, current.set(self), None
        swallowed, self.undecided = self.undecided, None
        try:
            path.result = code()
        except Undecided as undecided:
            self.undecided = self.undecided or undecided
        except ALGORITHM_ERRORS as error:
            failure = describe_error(error)
            self._raised.append(error)
        finally:
            self.path = outer
            current.reset(token)
        stuck, self.undecided = self.undecided, swallowed
        if stuck is not None:
            self._require_unreachable(path, stuck)
        elif failure is not None:
            self.require(f"this is never raised: {failure}", FALSE, path)
        return stuck is None and failure is None

    def _require_unreachable(self, path: Path, stuck: Undecided) -> None:
        if isinstance(stuck, Open) or not path.mode.owing or path.is_too_long:
            raise stuck
        reached = self.obligation("code that cannot be followed is never reached", FALSE, path)
        if not self.ledger.shows(reached):
            raise Open(str(stuck), reached)

    def once(self, tag: Any, work: Callable[[], Any]) -> Any:
        """If the work gives up, so does the path, even if the user's code catches that."""
        try:
            return self.path.once(tag, work)
        except Undecided as undecided:
            self.stop(undecided)

    def obligation(self, what: str, goal: Term, path: Path | None = None) -> Obligation:
        line = path.line if path else self._line()
        path = path or self.path
        return Obligation(what, line, path.context, goal, tuple(path.goods))

    def _line(self) -> str:
        return (current.get() is self and caller_line(Run._follow.__code__)) or self.path.line

    def require(self, what: str, goal: Term, path: Path | None = None) -> None:
        if goal is not TRUE and (path or self.path).mode.owing:
            self.ledger.owe(self.obligation(what, goal, path))

    def require_the_whole_line(self, what: str) -> None:
        if not self.path.mode.stating or self.path.mode.relabelled:
            self.give_up(f"`prove` knows {what} only in the statement of the claim itself")

    def statement(self, code: Callable[..., Any], *arguments: Any, **mode: bool) -> Term:
        """The formula of a property, a step, an assumption or an invariant."""
        if not self.path.mode.stating:
            require_readable(code)
        stating = replace(self.path.mode, merging=True, stating=True, **mode)
        return self._formula(code, arguments, stating, TRUE)

    def shared_statement(self, key: Hashable, code: Any, *arguments: Any) -> Term:
        """Many paths end alike. They share a formula, unless making it needed anything shown."""
        if key in self._formulas:
            return self._formulas[key]
        uses = self.ledger.uses
        formula = self.statement(code, *arguments)
        if self.ledger.uses == uses:
            self._formulas[key] = formula
        return formula

    def some_good(self, shape: Shape, test: Callable[[Any], Any]) -> Term:
        mode = self.path.mode
        if not mode.stating:
            self.give_up("`some_good` and `every_good` are loops, so they belong in statements")

        def passes(good: Term, how: Mode) -> Term:
            return and_(shape.has(good), self._formula(test, [Good(good)], how, shape.has(good)))

        def work() -> Term:
            # The good that is needed is most often at an end, where a block stays a block.
            likely = dict.fromkeys(shapes.ends(shape) if mode.owing else ())
            good = terms.placeholder()
            instances = (passes(end, replace(mode, owing=False)) for end in likely)
            return some(good, passes(good, mode), *instances)

        return self.once(shape, work)  # type: ignore[no-any-return]

    def _formula(
        self, code: Callable[..., Any], arguments: Sequence[Any], mode: Mode, given: Term
    ) -> Term:
        def evaluate() -> Term:
            return _term(conditions.as_formula(code(*arguments)))

        before = len(self._raised)
        paths = list(self.explore(evaluate, [code], mode, given))
        # A statement is assumed only where it was shown not to raise. Its paths that raise are
        # then left out, if it is certain that the real statement raises there too.
        for error in self._raised[before:]:
            if not (paths and (mode.owing or isinstance(error, _MEANT))):
                self.give_up(f"{RAISED} {describe_error(error)}")
        return formula([(path, path.result) for path in paths])

    def _asker(self, function: int) -> Callable[[Any], Any]:
        def value(goods: Any) -> Any:
            shape = shape_of(goods)
            if shape.size is ZERO:
                return NO_VALUE
            term = self.value_term(function, shape)
            if not self.path.mode.stating:
                self.path.cost.asked.add(term)
                self.path.cost.blocks = max(self.path.cost.blocks, shape.blocks)
            return unknown(term)

        return value

    def value_term(self, function: int, shape: Shape) -> Term:
        if self.claim.utilities.additive:
            return shapes.total(shape, self.sums[function])
        block, good = shapes.as_block(shape), terms.placeholder()
        if block is not None:
            return terms.make("block", REAL, function, (block.start, block.stop))
        return value_of_set(function, shape.size if shape.exact else None, good, shape.has(good))

    def condition(self, condition: conditions.Condition) -> Any:
        return condition if self.path.mode.stating else self.truth(condition)

    def truth(self, condition: conditions.Condition) -> bool:
        return self.path.branch(_term(condition))

    def at_least(self, left: Any, right: Any) -> Any:
        return self.condition(Holds(terms.at_least(_gap(left, right), 0)))

    def less(self, left: Any, right: Any) -> Any:
        return self.condition(Holds(terms.less(_gap(left, right), 0)))

    def equal(self, left: Any, right: Any) -> Any:
        return self.condition(Holds(terms.equal(_gap(left, right), 0)))

    def unequal(self, left: Any, right: Any) -> Any:
        return self.condition(Holds(not_(terms.equal(_gap(left, right), 0))))

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        if self.claim.checks_step(name, statement):
            what = f'the step "{name}" is true'
            # A lemma's steps are taken as proved for whichever line it is called on.
            anywhere = isinstance(self.claim.algorithm, Subroutine)
            self.once(
                name, lambda: self.require(what, self.statement(statement, relabelled=anywhere))
            )
        else:
            self.skipped_steps[name, getattr(statement, "__code__", None)] = statement

    def choose(self, count: int) -> int:
        if self.path.mode.merging:
            self.give_up("`prove` cannot follow `choose` in a statement or in the test of a search")
        return self.path.once("choose", int, count)

    def search(self, first: int, last: int, test: Callable[[int], bool]) -> int:
        return searches.search(self, first, last, test)

    def call(self, subroutine: Subroutine[Any, Any], arguments: tuple[Any, ...]) -> Any:
        return calls.call(self, subroutine, arguments)

    def fold(self, goods: Any, state: Any, body: Any, invariant: Any) -> Any:
        return loops.fold(self, shape_of(goods), state, body, invariant)


def _gap(left: Any, right: Any) -> Term:
    scales, constant = linear_sum(((1, left), (-1, right)))
    return terms.linear(REAL, [*((scale, term) for term, scale in scales.items()), (1, constant)])


def _term(formula: conditions.Formula) -> Term:
    match formula:
        case bool():
            return TRUE if formula else FALSE
        case Holds(term=term):
            return term
        case conditions.Not(part=part):
            return not_(_term(part))
        case conditions.Labelled(part=part):
            return _term(part)
        case conditions.AllOf(parts=parts):
            return and_(*map(_term, parts))
        case conditions.AnyOf(parts=parts):
            return terms.or_(*map(_term, parts))
    current.get().give_up("a condition of another check was used in a proof")
