"""A loop, replaced by its invariant. Its body is run once, from any state that meets it.

Rehearsals find the forms of the state and guess further invariants. They are not trusted: the run
that follows them owes every invariant, and checks that the forms cover each state that it ends in.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

from verified.engines.guesses import Watched
from verified.engines.invariants import Promise, counting
from verified.engines.reader import costs
from verified.engines.reader.forking import Path
from verified.engines.reader.lines import shapes
from verified.engines.reader.rules import crowds, inference
from verified.engines.reader.rules.joins import Ending, forget
from verified.engines.reader.rules.statements import purely, shared_statement, statement
from verified.engines.reader.rules.templates import Forms, key_of
from verified.engines.reader.run import Run, running
from verified.engines.reader.values.bundles import Line
from verified.engines.reader.values.containers import require_unchanged
from verified.engines.reader.values.numbers import term_of
from verified.engines.reader.values.sequences import Steps
from verified.engines.reader.values.states import MOVED, Apart, Snapshot, State, leaves_of
from verified.engines.rewriting import values, variables
from verified.model.bundle import Bundle
from verified.model.source import shown_path
from verified.terms import language as terms
from verified.terms.language import ZERO, Symbol, Term


class Loop(NamedTuple):
    head: Callable[..., Any]
    """Binds the variables of a `for` to an item, or gives the test of a `while`."""
    body: Callable[[], Any]
    promise: Promise | None
    counter: Callable[[], Any]
    scratch: tuple[str, ...]
    line: int

    @property
    def functions(self) -> tuple[Any, ...]:
        return self.head, self.body, self.promise, self.counter

    def measure(self) -> Any:
        """The value of `decreases`, whose queries are free."""
        decreases, path = self.promise and self.promise()[1], running().path
        mode, path.mode = path.mode, replace(path.mode, stating=True)
        try:
            return decreases and running().read(decreases)()
        finally:
            path.mode = mode


@dataclass(frozen=True)
class _Exit:
    start: State
    ending: Ending
    table: Any


class Cut:
    def __init__(self, run: Run, loop: Loop, steps: Steps | None, *, guessing: bool = True) -> None:
        """With no `steps` it is a `while`. With no `guessing`, only its `state` changes."""
        if run.path.mode.merging:
            run.give_up("`prove` cannot follow a loop over goods in a statement, a key or a search")
        self.run, self.loop, self.steps, self._guessing = run, loop, steps, guessing
        self.cells = variables(*loop.functions)
        targets = variables(loop.head) if steps else {}
        self._dropped = {*loop.scratch, *targets, *(self.cells.keys() - values(self.cells).keys())}
        forget(self._dropped, *loop.functions)
        self.snapshot = self._snapshot()
        self.turn = Symbol("turn", low=0)()
        self.inferred: inference.Inferred | None = None

    def leave(self) -> Any:
        """Go on from one of the ways out of the loop, and give its signal."""
        rounds = self.steps.size if self.steps else term_of(self.loop.measure()) + 1
        exits: list[_Exit] = self.run.once("loop", partial(self._exits, rounds))
        if not exits:
            self.run.abandon()
        taken = exits[self.run.path.choose(len(exits))]
        self.run.path.chose = True  # What is known of the loop is no test either.
        self.snapshot.enter(taken.start)
        self.run.path.state = taken.table
        return taken.ending.enter(self.run, self._snapshot())

    def _exits(self, rounds: Term) -> list[_Exit]:
        run, entry = self.run, self._state(self.snapshot)
        self.forms = Forms(run, entry)
        self._owe("the invariant is true at first", entry, ZERO)
        if self._guessing:
            self._rehearse(entry)
        else:
            self.forms.open_up(self.snapshot.number(self.cells["state"]))
            self.starts = [self.forms.arbitrary(form) for form in self.forms.all]
        exits, inside = [], []
        for start, goods in self.starts:
            for last in (False, True) if self.steps else (False,):
                for path in self._paths(start, goods, run.path.mode, last=last):
                    kind, state = path.result
                    inside += [(start, path)] * (kind != "ended")
                    if kind != "again":
                        spent = path.cost if kind == "ended" else costs.Cost()
                        exits.append(
                            _Exit(start, Ending(state, path.facts, path.goods, spent), path.state)
                        )
        self.snapshot.restore()
        cost = self._cost(entry, inside, rounds)
        for each in exits:
            each.ending.cost.add(cost)
        return exits

    def _rehearse(self, entry: State) -> None:
        mode, before = replace(self.run.path.mode, rehearsing=True), list[State]()
        while list(map(id, before)) != list(map(id, self.forms.all)):
            before, rounds = list(self.forms.all), []
            self.starts = [self.forms.arbitrary(form) for form in before]
            for start, goods in self.starts:
                rounds += [
                    (start, p) for p in self._paths(start, goods, mode) if p.result[0] == "again"
                ]
            for _, path in rounds:
                if not self.forms.covers(path.result[1]) and self.forms.admit(path.result[1]):
                    break
        if self.run.numbers:  # A guess would take the agents in sight for all.
            return
        site = self.loop.body.__code__.co_filename, self.loop.line
        self.inferred = inference.Inferred(
            self.run,
            self._watched(),
            self._entered,
            entry,
            site,
            hasty=self.loop.promise is not None,
        )
        self.inferred.keep_inductive(rounds, self.turn)
        if not self.run.path.mode.rehearsing:
            self.inferred.record()

    def _paths(
        self, start: State, goods: list[Term], mode: Any, *, last: bool = False
    ) -> Iterator[Path]:
        def follow() -> tuple[str, State]:
            try:
                self.run.path.goods += goods
                return self._round(
                    start, self.steps.size if self.steps and last else self.turn, last
                )
            finally:
                self.snapshot.restore()

        self.snapshot.restore()
        return purely(self.run.explore(follow, mode, inherit=True), *self.loop.functions)

    def _round(self, start: State, turn: Term, last: bool) -> tuple[str, State]:
        """Whether the loop has "ended", is "left" or goes round "again"; and its state then."""
        run, loop, steps = self.run, self.loop, self.steps
        self.snapshot.enter(start)
        own = self._snapshot()
        run.path.facts += [terms.less(turn, steps.size)] if steps and not last else []
        run.path.facts += crowds.focus(run, turn) if steps and not last else []
        run.path.facts += run.once("assumed", partial(self._assumed, start, turn))
        run.path.state = self._table(turn, "")
        run.path.held = self._values_in(start)
        measure = None if steps else term_of(loop.measure())
        if last or (steps is None and not loop.head()):
            return "ended", self._state(own)
        if steps:
            loop.head(steps.item(turn))
        signal = loop.body()
        if measure is not None:
            run.require("`decreases` is not negative in the loop", terms.at_least(measure, 0))
        if signal and signal[0] != "continue":
            forget(loop.scratch, *loop.functions)
            return "left", self._state(own, signal)
        require_unchanged(*steps.source if steps else (None, None))
        forget(self._dropped, *loop.functions)
        state = self.forms.plain(self._state(self.snapshot))
        if not run.path.mode.rehearsing or not self._guessing or self.inferred:
            if not self.forms.covers(state):
                run.give_up("the state of the loop must keep its form")
            run.path.state = self._table(turn + 1, " afterwards", run.path.state)
            self._owe("the loop keeps its invariant", state, turn + 1)
            if measure is not None:
                run.require("`decreases` falls", terms.less(term_of(loop.measure()), measure))
        return "again", state

    def _assumed(self, start: State, turn: Term) -> list[Term]:
        own = self._snapshot()
        facts = self.inferred.assumed(start, turn) if self.inferred else []
        own.restore()
        if self.loop.promise is not None:
            for pair in (
                permutations(range(len(self.run.numbers)), 2) if self.run.numbers else [(0, 1)]
            ):
                with self._counting(turn), crowds.of_the_pair(self.run, pair):
                    facts.append(statement(self.run, self.loop.promise()[0], owing=False))
        return facts

    def _owe(self, what: str, state: State, turn: Term) -> None:
        run = self.run
        if self.loop.promise is not None:
            with self._counting(turn), crowds.of_the_pair(run):
                goal = shared_statement(run, (self, turn, key_of(state)), self.loop.promise()[0])
            run.path.line = self._place
            run.require(what, goal, run.path)
        if self.inferred:
            run.require(
                "the loop keeps what was inferred of it", terms.and_(*self.inferred.at(state, turn))
            )

    def _cost(self, entry: State, rounds: list[tuple[State, Path]], most: Term) -> costs.Cost:
        """Either each round pays for all that it asks, or a bundle is paid for when it is made."""
        run, plain = self.run, [path.cost for _, path in rounds]

        used = {
            k
            for start, p in rounds
            for k, node in enumerate(start)
            if self._values_in(node) & p.cost.asked and not run.numbers
        }

        def held(state: State) -> set[Term]:
            return self._values_in(tuple(node for k, node in enumerate(state) if k in used))

        prepaid = [
            replace(
                p.cost,
                asked=(p.cost.asked | (held(p.result[1]) if p.result[0] == "again" else set()))
                - held(start),
            )
            for start, p in rounds
        ]
        each, instead = (
            costs.beyond(spent, set(), tabled=True).repeated for spent in (plain, prepaid)
        )
        cost = costs.repeatedly(
            prepaid if instead < each else plain, each and _at_most(run, most), set(), tabled=True
        )
        return replace(cost, asked=held(self.forms.plain(entry)) if instead < each else set())

    def _values_in(self, nodes: Any) -> set[Term]:
        held = (x for x in leaves_of(nodes) if type(x) in (Line, Bundle) and x is not MOVED)
        lines = [x._shape if type(x) is Line else shapes.of_runs(x.runs) for x in held]
        functions = range(self.run.functions)
        return {self.run.value_term(f, x) for f in functions for x in lines if x.size is not ZERO}

    def _entered(self, state: State, turn: Term) -> tuple[dict[str, Any], Any]:
        """The variables in this state, and the goods that are still to come."""
        self.snapshot.enter(state)
        line = self.steps and self.steps.line
        with self._counting(turn):
            return values(self.cells), line and Line(
                shapes.sliced(line, terms.smaller(turn, line.size), line.size)
            )

    def _watched(self) -> Watched:
        counters = (
            variables(self.loop.counter)
            if self.steps and self.steps.counter(self.turn) is not None
            else {}
        )
        numbers = {name: self.snapshot.number(cell) for name, cell in self.cells.items()}
        return inference.watched(self.forms.all, numbers, list(counters))

    def _table(self, turn: Term, when: str, earlier: Any = None) -> Any:
        with self._counting(turn):
            names = self.inferred.names if self.inferred else list(self.cells)
            return inference.table(self.run, self._place, values(self.cells), names, when, earlier)

    def _counting(self, turn: Term) -> Any:
        return counting(self.loop.counter, self.steps.counter(turn) if self.steps else None)

    @property
    def _place(self) -> str:
        return (
            f"{shown_path(self.loop.body.__code__.co_filename)}:{self.loop.line}"
            if self.loop.line
            else self.run.line()
        )

    def _snapshot(self) -> Snapshot:
        try:
            return Snapshot(*self.loop.functions)
        except Apart as reason:
            self.run.give_up(
                f"the loop uses {reason}; keep its state in lists, sets, dicts and numbers"
            )

    def _state(self, snapshot: Snapshot, signal: Any = None) -> State:
        try:
            return snapshot.state(signal)
        except Apart as reason:
            self.run.give_up(f"the loop leaves {reason} behind, which `prove` cannot describe")


def _at_most(run: Run, rounds: Term) -> costs.Polynomial:
    """A polynomial that is shown to bound the number of rounds."""
    m, logs = (costs.GOODS,), (costs.LOG_GOODS,)
    if rounds.high < float("inf"):
        return Counter({(): max(int(rounds.high), 0)})
    bounds: list[dict[tuple[str, ...], int]] = [{logs: 1}, {logs: 1, (): 1}]
    bounds += [{(costs.AGENTS,): 1}] if run.numbers else []
    bounds += [{m: 1}, {m: 1, (): 1}, {m: run.count, (): run.count}]
    for bound in bounds:
        fits = terms.at_least(costs.as_term(Counter(bound), run.goods.size, run.n), rounds)
        if run.ledger.shows(run.obligation("the loop has few rounds", fits)):
            return Counter(bound)
    return Counter({(costs.UNBOUNDED,): 1})


def fold(run: Run, goods: Steps, state: Any, body: Any, invariant: Any) -> Any:
    """`fold` is a loop with one variable, and an invariant that is told the goods so far."""
    line, good, done = goods.line, None, None
    assert line is not None

    def head(item: Any) -> None:
        nonlocal good
        good = item

    def step() -> None:
        nonlocal state
        state = body(state, good)

    def counter(turn: Term) -> Line:
        return Line(
            shapes.sliced(
                line, ZERO, turn if turn in (ZERO, line.size) else terms.smaller(turn, line.size)
            )
        )

    loop = Loop(
        head, step, lambda: (partial(invariant, state, done), None), lambda: done, ("done",), 0
    )
    Cut(run, loop, replace(goods, counter=counter), guessing=False).leave()
    return state
