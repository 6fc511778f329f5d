"""One run of an algorithm on symbolic values, along the forks that a trail dictates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from itertools import chain
from operator import is_not, or_
from typing import Any

from verified.engines import invariants
from verified.engines.concrete import ALGORITHM_ERRORS, NOT_REPEATABLE
from verified.engines.inspection import (
    bindings,
    holdings,
    identity,
    is_plain,
    is_readable,
    is_self_contained,
    minds_identity,
    require_readable,
)
from verified.engines.partition import outcome_of
from verified.engines.paths.knowledge import Knowledge, Reasoner, Space, State
from verified.engines.paths.rivals import Rivals, Unmerged
from verified.engines.paths.trail import Trail
from verified.engines.paths.variables import owners, set_value
from verified.model.bundle import Allocation, Bundle, Runs, as_bundle
from verified.model.claims import Claim
from verified.model.conditions import Condition
from verified.model.errors import Broken, InputError, Undecided
from verified.model.observer import Observer
from verified.model.oracle import Agent, agents_with, require_goods
from verified.model.primitives import Subroutine
from verified.model.source import is_library
from verified.model.statements import formalise
from verified.terms.language import Term, held


class _Inline(BaseException):
    """This call of a subroutine does something that merging would lose."""


class _Void(BaseException):
    """The path has taken an option that is never the best, or has to be walked again."""


class Walker(Observer):
    def __init__(self, claim: Claim, agents: int, goods: int, space: Space) -> None:
        self.claim, self.goods, self.space = claim, Bundle(range(goods)), space
        self.reasoner, self._terms = Reasoner(space), held()
        self.sets: list[tuple[int, Bundle]] = []
        """The function and the set of each query, by its bit."""
        self.reached: set[str] = set()
        self.merges = not (claim.weighted or minds_identity(claim))
        self.whole_values = space.counts
        if claim.always and is_readable(claim.algorithm):
            self.holds = Condition  # type: ignore[assignment,method-assign]
        self._rivals: dict[tuple[int, int], tuple[list[int], Rivals | None, int]] = {}
        """By the forks and choices before a `best`: the way there, the keys, and their queries."""
        self._readable: set[object] = set()
        self.fault: Exception | None = None
        """An error of the engine's own, which must not be taken for one of the algorithm."""
        self._oracles = [self._oracle(function) for function in range(claim.functions(agents))]
        self.agents = agents_with(self._oracles, agents, additive=claim.utilities.additive)
        """For statements. Each run gets others, so that no cache hands it a value for free."""
        self._running: list[Agent] = []
        self._globals: dict[object, list[tuple[dict[str, Any], str, object]]] = {}
        self._partitions: dict[object, Allocation] = {}
        self._depth = 0
        self._inline = False
        # The state of the current run.
        self.trail = Trail()
        self.state: State = []
        self.asked = 0
        self.choices: list[tuple[int, int]] = []
        self._were_merged: list[bool] = []
        self.broken = self.void = self._again = False
        self._stepping = self._put_off = False
        self._repeated: Iterator[tuple[int, int]] = iter(())

    def load(self) -> int:
        entries = max(held() - self._terms, 0) + len(self._partitions)
        return self.space.load() + 500 * entries + (1500 + len(self.sets) // 8) * len(self.reasoner)

    def run(self, designated: tuple[int, ...]) -> Allocation | None:
        """The allocation, or None if the run broke the claim before it had one."""
        self._stepping = self._put_off = False
        start, self._again = (self.trail.position, list(self.state)), True
        while self._again:
            self.trail.position, self.state, self.asked = start[0], list(start[1]), 0
            self.choices, self._were_merged, self.void, self._again = [], [], False, False
            allocation = self._attempt(designated)
        if (self._put_off or invariants.has_some(self.claim)) and allocation is not None:
            # A user's step could leave a value in a cache, so it is checked in a run of its own.
            asked, self._stepping, self._repeated = self.asked, True, iter(self.choices)
            allocation = None if self._attempt(designated) is None else allocation
            self.asked = asked
        if self.trail.position < len(self.trail.taken):
            raise Undecided(NOT_REPEATABLE)
        return allocation

    def _attempt(self, designated: tuple[int, ...]) -> Allocation | None:
        weights = [each.weight for each in self.agents] if self.claim.weighted else ()
        allocation, additive = None, self.claim.utilities.additive
        self._running = agents_with(self._oracles, len(self.agents), weights, additive=additive)
        self.run_in_hand = self._running
        try:
            allocation = self._partition(self.claim.run(self._running, self.goods, designated))
        except _Void:
            pass
        except MemoryError:
            raise Undecided("the run ran out of memory") from None
        except InputError as error:
            self.fault = self.fault or InputError(f"{self.claim.id}: {error}")
        except (Broken, *ALGORITHM_ERRORS):
            self.broken = True
        self.run_in_hand = None
        if self.undecided is not None:
            raise self.undecided
        if self.fault is not None:
            raise self.fault
        return None if self.broken or self.void else allocation

    def truth(self, test: Term) -> bool:
        if test.op == "not":
            return not self.truth(test.args[0])
        outcomes = self.state[(owners(test.functions) or (0,))[0]].forks.get(test)
        if outcomes is None:
            known = self._guarded(self.reasoner.about, self.state, test)
            outcomes = self._guarded(self.reasoner.split, known, test)
        return outcomes[0][0] if len(outcomes) == 1 else self._take(test, outcomes)  # type: ignore[no-any-return]

    holds = truth

    def case(self, name: str) -> None:
        self.reached.add(name)

    def checks(self, name: str, statement: Callable[[], bool]) -> bool:
        return self.claim.checks_step(name, statement)

    def read(self, function: Any) -> Any:
        return invariants.call(function) if self._stepping else function

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        self.reached.add(name)
        if not self.claim.checks_step(name, statement):
            return
        code = getattr(statement, "__code__", None)
        if not (self._stepping or is_library(code)):
            self._leave_summary()
            self._put_off = True
            return
        if code is None or code not in self._readable:
            self._guarded(partial(require_readable, statement, once=True))
            self._readable.add(code)
        asked = self.asked
        cases = self._guarded(lambda: list(self.reasoner.cases(self.state, formalise(statement))))
        self.asked = asked
        if not all(truth for truth, _ in cases):
            self._leave_summary()
            truth, state = cases[self.trail.fork(name, len(cases))]
            self.state = list(state)
            if not truth:
                self.broken = True
                raise Broken(name)

    def choose(self, options: Sequence[int]) -> int:
        self._leave_summary()
        count = len(options)
        if self._stepping:
            choice, earlier = next(self._repeated, (0, 0))
            return choice if earlier == count else self.give_up(NOT_REPEATABLE)
        choice = options[self.trail.fork(count, count) if count > 1 else 0]
        self.choices.append((choice, count))
        return choice

    def best(self, options: Sequence[Any], key: Callable[[Any], Any]) -> int:
        self._leave_summary()
        if self._stepping:  # A key that has steps is never merged.
            merged = self._were_merged and self._were_merged.pop(0)
            return next(self._repeated, (0, 0))[0] if merged else super().best(options, key)
        rivals = self._merged(options, key) if self.space.takes_rivals else None
        self._were_merged.append(rivals is not None)
        if rivals is None:
            return super().best(options, key)
        place = self.choose(range(len(options)))
        state = self._guarded(self.reasoner.assuming, self.state, rivals.literal(place))
        if state is None:
            self.void = True
            raise _Void
        self.state = state
        return place

    def _merged(self, options: Sequence[Any], key: Callable[[Any], Any]) -> Rivals | None:
        site, way = (
            (self.trail.position, len(self.choices)),
            self.trail.taken[: self.trail.position],
        )
        if site not in self._rivals or self._rivals[site][0] != way:
            held, before, asked = holdings(key), self.asked, dict[int, set[int]]()

            def watched(option: Any) -> Any:
                self.asked = 0
                result = key(option)
                asked.setdefault(id(option), set()).add(self.asked)
                return result

            try:
                rivals = Rivals(options, watched)
                if max(map(len, asked.values())) > 1 or any(map(is_not, held, holdings(key))):
                    raise Unmerged
            except Unmerged:
                # The key may have left traces, so the run starts afresh.
                self._rivals[site], self.void, self._again = (way, None, 0), True, True
                raise _Void from None
            self._rivals[site] = way, rivals, reduce(or_, chain(*asked.values()))
            self.asked = before
        self.asked |= self._rivals[site][2]
        return self._rivals[site][1]

    def call(self, subroutine: Subroutine[Any, Any], arguments: tuple[Any, ...]) -> Any:
        if self._stepping or not (arguments and self.merges and type(arguments[0]) is Agent):
            return super().call(subroutine, arguments)
        rest, mergeable = arguments[1:], arguments[0] in self._running
        for each in rest:
            if type(each) is not int and type(each) is not Bundle:
                mergeable = mergeable and is_plain(rest)
                rest = (identity(rest), None) if mergeable else ()
                break
        if not mergeable or self._is_rebound(subroutine):
            return subroutine.function(*arguments)
        function = self._running.index(arguments[0]) % len(self._oracles)
        known = self.state[function]
        outcomes = known.forks.get((subroutine, function, rest))
        if outcomes is None:
            outcomes = self._summary(subroutine, arguments, function)
            known.forks[subroutine, function, rest] = outcomes
        return self._take(outcomes, outcomes) if outcomes else subroutine.function(*arguments)

    def _is_rebound(self, subroutine: Subroutine[Any, Any]) -> bool:
        """Whether a global name of the subroutine means something else than at its first call."""
        first = self._globals.get(subroutine)
        if first is None:
            names = bindings(subroutine.function)
            first = self._globals[subroutine] = [(at, name, at.get(name)) for at, name in names]
        return bool(first) and any(at.get(name) is not value for at, name, value in first)

    def _take(self, question: object, outcomes: tuple[tuple[Any, Knowledge], ...]) -> Any:
        count = len(outcomes)
        answer, known = outcomes[self.trail.fork(question, count) if count > 1 else 0]
        for function in known.functions:
            self.state[function] = known
        return answer

    def _summary(
        self, subroutine: Subroutine[Any, Any], arguments: tuple[Any, ...], function: int
    ) -> tuple[tuple[Any, Knowledge], ...]:
        """Each result of the call, with all the cells that lead to it. Empty: run it in place."""
        if not is_self_contained(subroutine.function):
            return ()
        outer = self.trail, self.state, self.asked
        results: dict[object, tuple[Any, list[Any]]] = {}
        self.trail, self._depth = Trail(), self._depth + 1
        try:
            while True:
                self.state, self.asked = list(outer[1]), 0
                result = subroutine.function(*arguments)
                if self._inline or not is_plain(result):
                    return ()
                cells = results.setdefault(identity(result), (result, []))[1]
                cells += [(cell, asked | self.asked) for cell, asked in self.state[function].cells]
                if not self.trail.advance():
                    break
        except (_Inline, *ALGORITHM_ERRORS):
            return ()
        finally:
            self.trail, self.state, self.asked = outer
            self._depth, self._inline = self._depth - 1, False
        functions = self.state[function].functions
        return tuple((r, self.reasoner.holding(functions, cells)) for r, cells in results.values())

    def _leave_summary(self) -> None:
        if self._depth:
            self._inline = True
            raise _Inline

    def _guarded(self, work: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return work(*arguments)
        except Undecided as undecided:
            self.stop(undecided)
        except (MemoryError, RecursionError) as error:
            self.give_up(f"the check ran into a {type(error).__name__}")
        except Exception as error:
            self.fault = error
            raise

    def _oracle(self, function: int) -> Callable[[Iterable[int]], Any]:
        entries: dict[Runs, tuple[Any, int]] = {}

        def value(goods: Iterable[int]) -> Any:
            bundle = goods if type(goods) is Bundle else as_bundle(goods)
            entry = entries.get(bundle.runs)
            if entry is None:
                entry = entries.get(bundle.key) or self._new_query(function, bundle)
                entries[bundle.runs] = entries[bundle.key] = entry
            self.asked |= entry[1]
            return entry[0]

        return value

    def _new_query(self, function: int, bundle: Bundle) -> tuple[Any, int]:
        bit = 0
        if bundle.size:
            require_goods(bundle, self.goods.size)
            bit = 1 << len(self.sets)
            self.sets.append((function, bundle))
        return set_value(function, self.claim.utilities.additive, bundle), bit

    def _partition(self, returned: Any) -> Allocation:
        kinds = set(map(type, returned)) if type(returned) in (tuple, list) else {None}
        if kinds == {Bundle}:
            key: object = tuple([bundle.runs for bundle in returned])
        elif kinds <= {list, set} and {*map(type, chain(*returned))} <= {int}:
            key = None, *map(tuple, returned)
        else:
            return outcome_of(self.claim, returned, len(self.agents), self.goods.size)
        if key not in self._partitions:
            self._partitions[key] = outcome_of(
                self.claim, returned, len(self.agents), self.goods.size
            )
        return self._partitions[key]
