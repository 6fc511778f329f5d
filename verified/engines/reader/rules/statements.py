"""Code that is run once on a general case: statements, and functions of any good of a line."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from typing import Any

from verified.engines.inspection import require_readable
from verified.engines.reader.forking import Mode, Path, formula
from verified.engines.reader.lines import shapes
from verified.engines.reader.lines.shapes import Shape
from verified.engines.reader.run import Run
from verified.engines.reader.values.numbers import Good
from verified.engines.reader.values.purity import State
from verified.model.conditions import as_term
from verified.model.errors import Undecided
from verified.model.source import describe_error
from verified.model.statements import RAISED
from verified.terms.binders import some
from verified.terms.language import TRUE, Term, and_, placeholder

_MEANT = (IndexError, ValueError, ZeroDivisionError)
"""The stand-ins raise these only where the real objects do."""


def purely(paths: Iterator[Path], *roots: object) -> Iterator[Path]:
    """The same paths, provided that none changes what the roots can reach."""
    state = State(*roots)
    for path in paths:
        if state.changed:
            raise Undecided(f"{path.line}: the code changes something outside itself")
        yield path


def statement(run: Run, code: Callable[..., Any], *arguments: Any, **mode: bool) -> Term:
    """The formula of a property, a step, an assumption or an invariant."""
    if not run.path.mode.stating:
        require_readable(code)
    stating = replace(run.path.mode, merging=True, stating=True, **mode)
    return _formula(run, code, arguments, stating, TRUE)


def shared_statement(run: Run, key: Hashable, code: Any, *arguments: Any) -> Term:
    """Many paths end alike. They share a formula, unless making it needed anything shown."""
    if key in run.formulas:
        return run.formulas[key]
    uses = run.ledger.uses
    found = statement(run, code, *arguments)
    if run.ledger.uses == uses:
        run.formulas[key] = found
    return found


def some_good(run: Run, shape: Shape, test: Callable[[Any], Any]) -> Term:
    mode = run.path.mode

    def passes(good: Term, how: Mode) -> Term:
        return and_(shape.has(good), _formula(run, test, [Good(good)], how, shape.has(good)))

    def work() -> Term:
        # The good that is needed is most often at an end, where a block stays a block.
        likely = dict.fromkeys(shapes.ends(shape) if mode.owing else ())
        good = placeholder()
        instances = (passes(end, replace(mode, owing=False)) for end in likely)
        return some(good, passes(good, mode), *instances)

    return run.once(shape, work)  # type: ignore[no-any-return]


def _formula(run: Run, code: Any, arguments: Any, mode: Mode, given: Term) -> Term:
    before, read = len(run.raised), run.read(code)
    paths = list(purely(run.explore(lambda: as_term(read(*arguments)), mode, given), code))
    # A statement is assumed only where it was shown not to raise. Its paths that raise are
    # then left out, if it is certain that the real statement raises there too.
    for error in run.raised[before:]:
        if not (paths and (mode.owing or isinstance(error, _MEANT))):
            run.give_up(f"{RAISED} {describe_error(error)}")
    return formula([(path, path.result) for path in paths])
