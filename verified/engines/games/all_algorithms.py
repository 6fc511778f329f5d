"""A lower bound against every deterministic algorithm, for one size.

An algorithm that asks too little makes some sequence of queries against the adversary, and then
gives some output. So it is enough to find, for each of those, utilities that agree with the answers
and make the output wrong. The task treats all goods alike, so one of each kind is enough.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from verified.engines import concrete
from verified.engines.games import symmetry
from verified.engines.games.task import Output, is_right
from verified.engines.paths.variables import symbolic_agents
from verified.engines.solver import Script
from verified.engines.symbolic.theory import Theory
from verified.model.bundle import Bundle, from_mask
from verified.model.conditions import all_of, negated
from verified.model.errors import SuiteError, Undecided
from verified.model.lower_bounds import LowerBound
from verified.model.notation import counted, set_text
from verified.model.oracle import Agent
from verified.model.results import Instance, Result, Verdict
from verified.model.statements import stated

Asked = Sequence[tuple[int, Bundle]]
"""The agent and the set of each query so far."""
Statement = Callable[[Sequence[Agent]], bool]
History = tuple[tuple[int, Bundle, Fraction], ...]


@dataclass(frozen=True)
class GameEncoding:
    claim: str
    answers_by: Callable[[Sequence[Agent], Bundle, Asked], bool]
    """The adversary gives the answers of any utilities of which this is true."""
    adaptive: bool = True
    """False if the condition does not depend on the queries."""


@dataclass(eq=False)
class _Profile:
    agents: list[Agent]
    fools: dict[Output, bool] = field(default_factory=dict)

    def gives(self, history: History) -> bool:
        return all(self.agents[agent].value(bundle) == value for agent, bundle, value in history)


def check(bound: LowerBound, encoding: GameEncoding, agents: int, goods: int) -> Result:
    search = _Search(bound, encoding, agents, goods)
    allowed = bound.queries(goods, agents) - 1
    if allowed >= 0:
        search.below((), search.answering((), []), allowed)
    scope = f"all algorithms that ask fewer than {counted(allowed + 1, 'query', 'queries')}"
    result = Result(bound.id, "encoding", agents, goods, Verdict.HOLDS, scope)
    return replace(result, paths=search.leaves, solver_calls=search.solver.calls)


class _Search:
    def __init__(self, bound: LowerBound, encoding: GameEncoding, agents: int, goods: int) -> None:
        self.bound, self.encoding, self.goods = bound, encoding, Bundle(range(goods))
        self.functions, self.solver, self.leaves = bound.functions(agents), Script(), 0
        self._theory = Theory(bound.utilities, self.functions, goods)
        self._symbolic = symbolic_agents(bound.utilities.additive, self.functions, agents)
        self._profiles: list[_Profile] = []
        self._seen: set[frozenset[object]] = set()

    def below(self, history: History, hidden: _Profile, left: int) -> None:
        if frozenset(history) in self._seen:
            return
        self._seen.add(frozenset(history))
        cells = symmetry.cells(self.goods.size, (bundle.mask for _, bundle, _ in history))
        asked = [(agent, bundle) for agent, bundle, _ in history]
        sets = map(from_mask, symmetry.distinct_sets(cells)) if left else ()
        new = [(f, each) for each in sets for f in range(self.functions) if (f, each) not in asked]
        for agent, bundle in new:
            if self.encoding.adaptive:
                hidden = self.answering(history, [*asked, (agent, bundle)])
            answer = agent, bundle, hidden.agents[agent].value(bundle)
            self.below((*history, answer), hidden, left - 1)
        # What fools an output after more queries also fools it after fewer.
        if not new:
            self._fool_every_output(history, cells)

    def answering(self, history: History, asked: Asked) -> _Profile:
        found = self._find(
            history, lambda agents: self.encoding.answers_by(agents, self.goods, asked)
        )
        if found is None:
            raise Undecided(f"the adversary has no answer that agrees with {_text(history)}")
        return found

    def _fool_every_output(self, history: History, cells: list[list[int]]) -> None:
        known = [each for each in self._profiles if each.gives(history)]
        outputs: Iterable[Output] = (True, False)
        if not self.bound.decides:
            outputs = symmetry.distinct_allocations(cells, len(self._symbolic))
        for output in outputs:
            self.leaves += 1
            if any(each.fools.get(output) for each in known):
                continue
            found = next((each for each in known if self._fools(each, output)), None)
            if found is None:
                found = self._find(history, partial(self._is_wrong, output))
                if found is None:
                    said = output if isinstance(output, bool) else " | ".join(map(set_text, output))
                    raise Undecided(f"after {_text(history)}, no utilities make {said} wrong")
                if not (found.gives(history) and self._fools(found, output)):
                    raise SuiteError(f"{self.bound.id}: z3's utilities fool nobody concretely")
                self._profiles.append(found)
            known = [found, *(each for each in known if each is not found)]

    def _fools(self, profile: _Profile, output: Output) -> bool:
        if output not in profile.fools:
            profile.fools[output] = concrete.evaluate(
                lambda: self._is_wrong(output, profile.agents)
            )
        return profile.fools[output]

    def _is_wrong(self, output: Output, agents: Sequence[Agent]) -> bool:
        return negated(is_right(self.bound.wanted, agents, self.goods, output))  # type: ignore[no-any-return]

    def _find(self, history: History, statement: Statement) -> _Profile | None:
        """Utilities of the class that agree with the answers so far, and meet the statement."""
        agents, theory = self._symbolic, self._theory
        agreed = stated(lambda: all_of(agents[i].value(part) == v for i, part, v in history))
        facts = theory.asserting([agreed, stated(statement, agents)])
        found = None
        if self.solver.satisfiable(f"{theory.declarations()}(push){facts}(check-sat)"):
            utilities = theory.example(theory.model(self.solver)).utilities
            if not all(self.bound.utilities.contains(each, self.goods.size) for each in utilities):
                raise SuiteError(f"{self.bound.id}: z3's utilities are outside their class")
            found = _Profile(concrete.agents_of(Instance(len(agents), self.goods.size, utilities)))
        self.solver.send("(pop)")
        return found


def _text(history: History) -> str:
    answers = (f"u{agent}({set_text(bundle)}) = {value}" for agent, bundle, value in history)
    return ", ".join(answers) or "no query"
