"""The one door to cvc5."""

from __future__ import annotations

import cvc5

from verified.model.errors import Undecided


def satisfiable(script: str, name: str, seconds: float) -> bool:
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    # Its option nl-cov settles more products, but does not keep to this limit.
    solver.setOption("tlimit-per", str(max(1, int(min(seconds, 1e6) * 1000))))
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    answers = []
    while not (command := parser.nextCommand()).isNull():
        answers += command.invoke(solver, symbols).split()
    if answers not in (["sat"], ["unsat"]):
        raise Undecided(f"z3 shows this, but cvc5 says {' '.join(answers)}: {name}")
    return answers == ["sat"]
