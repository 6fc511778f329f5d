"""Keeps those of the obvious invariants that are inductive, and lays out a loop's state."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

from verified.engines import concrete
from verified.engines.guesses import Guess, Moment, View, Watched, described
from verified.engines.reader.forking import Path, formula
from verified.engines.reader.lines.shapes import EMPTY
from verified.engines.reader.rules.templates import Hole, key_of
from verified.engines.reader.run import Run
from verified.engines.reader.solving.axioms import EFFORTS
from verified.engines.reader.solving.ledger import Obligation
from verified.engines.reader.values.bundles import Line
from verified.engines.reader.values.numbers import Good, Index
from verified.engines.reader.values.rows import Row
from verified.engines.reader.values.states import MOVED, Node, Place, State, sort_of
from verified.engines.sampling.drawing import drawn_instance
from verified.model.conditions import Condition, as_term
from verified.model.errors import InputError, Undecided
from verified.model.values import Value
from verified.terms.language import FALSE, ZERO, Term, conjuncts

Entered = Callable[[State, Term], tuple[Mapping[str, Any], Any]]
Site = tuple[str, int]

_SAMPLED_GOODS = (2, 3, 5, 6, 9) * 2


def _borne_out(run: Run, site: Site, variables: Watched) -> list[Guess]:
    """Most guesses fail on a few samples, which is far cheaper than asking the solver."""
    guesses, dice = list(variables.guesses(run.claim, run.count)), Random(0)
    for goods in filter(run.claim.applies_to, _SAMPLED_GOODS):
        with suppress(Undecided, InputError):
            instance = drawn_instance(run.claim, run.count, goods, dice)
            if instance is not None and guesses:
                audit = concrete.Audit((), {site: (variables, guesses)})
                false = concrete.run(run.claim, instance, detailed=False, audit=audit).false_facts
                # Only a claimed property is likely to need the assumptions.
                spared = () if concrete.meets_assumptions(run.claim, instance) else ("ensured",)
                guesses = [g for g in guesses if g[0] in spared or described(g) not in false]
    return guesses


def watched(forms: list[State], variables: Mapping[str, int], counters: list[str]) -> Watched:
    """The variables that hold nothing but bundles, or numbers, some of which the loop changes."""
    found: dict[str, list[tuple[str, int]]] = {
        "bundle": [],
        "number": [(c, 1) for c in counters],
        "value": [],
    }
    for name, number in variables.items():
        each = [list(_leaves(form, form[number])) for form in forms]
        sorts = {
            leaf.sort if type(leaf) is Hole else sort_of(leaf)
            for leaves in each
            for leaf in leaves
            if leaf is not None
        }
        sorts = {"value"} if sorts == {"number", "value"} else sorts
        changes = any(type(leaf) is Hole for leaves in each for leaf in leaves)
        whole = sorts == {"bundle"} or all(
            len(x) == len(each[0]) and all(y is not None for y in x) for x in each
        )
        if changes and whole and len(sorts) == 1 and (sort := sorts.pop()) in found:
            found[sort].append((name, len(each[0])))
    return Watched(*map(tuple, found.values()))


def _leaves(state: State, part: Any) -> Iterator[Any]:
    part = state[part.number] if type(part) is Place else part
    if type(part) is not Node:
        yield "lost" if part is MOVED else part
    elif type(part.parts) is not tuple:
        yield from _leaves(state, part.parts)
    elif not part.parts and issubclass(part.kind, list | set):
        yield Line(EMPTY)
    else:
        yield from (leaf for each in part.parts for leaf in _leaves(state, each))


class Inferred:
    def __init__(
        self,
        run: Run,
        variables: Watched,
        entered: Entered,
        entry: State,
        site: Site,
        *,
        hasty: bool,
    ) -> None:
        """It is `hasty` if the user has given an invariant, so that only the obvious is missing."""
        self._hasty = hasty
        self._run, self._watched, self._entered = run, variables, entered
        self.names = [name for name, _ in variables.bundles + variables.numbers + variables.values]
        self._views: dict[object, View] = {}
        self._formulas: dict[object, Term | None] = {}
        self._first = self._view(entry, ZERO)
        self.kept: list[Guess] = []
        self._site = site
        for guess in _borne_out(run, site, variables):
            goal = self._formula(entry, ZERO, guess)
            what = "an inferred invariant is true at first"
            if goal is not None and self._shows(guess, run.obligation(what, goal)):
                self.kept.append(guess)

    def _shows(self, guess: Guess, *owed: Obligation) -> bool:
        """A guess gets little effort, for most are false or needless."""
        hard = guess[0] == "ensured" or not self._run.sums
        self._run.ledger.solver.hasty = self._hasty
        try:
            return not any(each.goal.nonlinear for each in owed) and self._run.ledger.shows(
                *owed, efforts=EFFORTS[: -1 if hard else 3]
            )
        except Undecided as reason:
            if "keyboard" in str(reason):
                raise
            return False
        finally:
            self._run.ledger.solver.hasty = False

    def keep_inductive(self, rounds: Sequence[tuple[State, Path]], turn: Term) -> None:
        """Drop each guess that some round does not keep, until all that are left are kept."""
        ends = [(start, path, path.result[1]) for start, path in rounds]
        places = [place for start, _, end in ends for place in ((start, turn), (end, turn + 1))]
        self.kept = [
            g for g in self.kept if all(self._formula(s, t, g) is not None for s, t in places)
        ]
        before: list[Guess] = []
        while before != self.kept:
            before = list(self.kept)
            for guess in before:
                known: dict[int, list[Term]] = {}
                owed = []
                for start, path, end in ends:
                    if id(start) not in known:
                        known[id(start)] = self.assumed(start, turn)
                    context = (*(c for f in known[id(start)] for c in conjuncts(f)), *path.context)
                    goal = self._formula(end, turn + 1, guess)
                    owed.append(
                        Obligation(
                            "an inferred invariant is kept",
                            path.line,
                            context,
                            FALSE if goal is None else goal,
                            tuple(path.goods),
                        )
                    )
                if not self._shows(guess, *owed):
                    self.kept.remove(guess)

    def record(self) -> None:
        """Leave word for the net, of what is inferred whenever the loop is reached."""
        earlier, kept = self._run.inferred.get(self._site, (self._watched, self.kept))
        shared = [guess for guess in kept if guess in self.kept and earlier == self._watched]
        self._run.inferred[self._site] = (
            (self._watched, shared) if shared else (Watched((), (), ()), [])
        )

    def at(self, state: State, turn: Term) -> list[Term]:
        found = (self._formula(state, turn, guess) for guess in self.kept)
        return [FALSE if each is None else each for each in found]

    def assumed(self, state: State, turn: Term) -> list[Term]:
        found = (
            self._formula(state, turn, g, how)
            for g in self.kept
            for how in ("holds", "consequences")
        )
        return [each for each in found if each is not None]

    def _view(self, state: State, turn: Term) -> View:
        variables, rest = self._entered(state, turn)
        return self._watched.view(variables, Line(self._run.goods), rest)

    def _formula(self, state: State, turn: Term, guess: Guess, how: str = "holds") -> Term | None:
        """None unless the guess is plainly defined there."""
        run, place = self._run, (key_of(state), turn)
        if (place, guess, how) not in self._formulas:
            if place not in self._views:
                self._views[place] = self._view(state, turn)
            moment = Moment(run.claim, run.agents, Line(run.goods), self._first, self._views[place])
            mode = replace(run.path.mode, merging=True, stating=True, rehearsing=True)
            before = len(run.raised), run.ledger.uses, run.stuck
            paths = list(run.explore(lambda: as_term(getattr(moment, how)(guess)), mode))
            defined = before == (len(run.raised), run.ledger.uses, run.stuck)
            self._formulas[place, guess, how] = (
                formula([(p, p.result) for p in paths]) if defined else None
            )
        return self._formulas[place, guess, how]


def table(
    run: Run,
    place: str,
    variables: Mapping[str, Any],
    names: Sequence[str],
    when: str,
    earlier: Any,
) -> Any:
    """The headings and the rows that show a state, after the `earlier` rows."""
    rows: list[tuple[str, tuple[Term | str, ...]]] = list(earlier[1]) if earlier else []

    def add(label: str, value: Any) -> None:
        shape = getattr(value, "_shape", None)
        if shape is not None and shape is not MOVED._shape:
            rows.append(
                (
                    label + when,
                    (shape.size, *(run.value_term(f, shape) for f in range(run.functions))),
                )
            )
        elif type(value) in (Index, Good, Value, Condition, int, bool):
            rows.append((label + when, (value._term if hasattr(value, "_term") else str(value),)))
        elif issubclass(type(value), Row):
            for slot, each in enumerate(value._cells[:-1]):
                add(f"{label}[a{slot}]", each)
        elif isinstance(value, list | tuple | dict) and shape is None:
            for key, each in value.items() if isinstance(value, dict) else enumerate(value):
                add(f"{label}[{key if type(key) in (int, str) else '...'}]", each)

    rows += [] if earlier else [(f"a{k}", (number,)) for k, number in enumerate(run.numbers)]
    for name in names:
        if name in variables:
            add(name, variables[name])
    return (place, "value or size", *(f"u{f}" for f in range(run.functions))), tuple(rows)
