"""Products of values. The main solver takes each for an unknown, and this module corrects it."""

from __future__ import annotations

from collections.abc import Collection

from verified.engines import solver
from verified.engines.prover.obligations.laws import Law
from verified.engines.prover.obligations.models import Model
from verified.terms.language import BOOL, INT, REAL, Term, and_, not_, summands
from verified.terms.smtlib import Text

ARITHMETIC = "arithmetic"
_KEPT = ("and", "not", "ite", "sum", "product", "real", "nonnegative", "zero", "max", "min")


def corrected(model: Model, relevant: Collection[Term]) -> Model | Law:
    """A model with true products and the same relevant truths, or a law that excludes those."""
    if not any(each.op == "product" and each.sort == REAL for each in relevant):
        return model
    whole = {each.args[0] for each in relevant if each.op == "real"}

    def is_hidden(term: Term) -> bool:
        if term.op in ("nonnegative", "zero") and term.args[0].sort == INT:
            return not all(part in whole for _, part in summands(term.args[0])[0])
        return term.op not in _KEPT

    truths = [
        each if model(each) else not_(each)
        for each in relevant
        if each.sort == BOOL and each.op not in ("and", "not", "ite") and model(each) is not None
    ]
    text = Text(hidden=is_hidden)
    written = [text(each) for each in truths]
    numbers = [each for each in text.unknowns if each.sort != BOOL]
    declared = text.commands()
    found = solver.polynomials(declared, written, list(map(text, numbers)))
    if isinstance(found, set):
        # z3 is trusted for `unsat` alone, so it is asked again about just these.
        again = solver.polynomials(declared, [written[place] for place in sorted(found)], [])
        core = [truths[place] for place in sorted(found)] if isinstance(again, set) else truths
        return Law(ARITHMETIC, not_(and_(*core)))
    kept = {x: value for x, value in model.atoms.items() if (x.op, x.sort) != ("product", REAL)}
    return Model(kept | dict(zip(numbers, found, strict=True))) if found else model
