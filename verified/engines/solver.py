"""The one door to z3. An answer other than sat or unsat never gets through it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import z3

from verified.model.errors import Irrational, SuiteError, Undecided

Options = Mapping[str, int | bool]

CHECK = "(check-sat)"
CHECK_NONLINEAR = "(check-sat-using qfnra-nlsat)"
"""Complete for products of reals, unlike z3's usual method, but at times far slower."""

STARTS = 10
_FIRST_STEPS = 15_000_000
"""A few seconds. A limit in z3's own steps does not depend on the machine or its load."""

_in_force: dict[str, int | bool] = {}


def _use(options: Options) -> None:
    """z3's options are global: one solver's limit would otherwise stop another."""
    if options != _in_force:
        z3.reset_params()
        _in_force.clear()
        _in_force.update(options)
        for name, value in options.items():
            z3.set_param(name, value)


class Script:
    """A solver that is spoken to in SMT-LIB, which costs far less than z3's Python objects."""

    def __init__(self, options: Options | None = None) -> None:
        self.calls = 0
        self._options = options or {}
        _use(self._options)
        self._context = z3.Context()
        self.send("(push)(pop)")

    def send(self, commands: str) -> str:
        _use(self._options)
        try:
            return str(z3.Z3_eval_smtlib2_string(self._context.ref(), commands))
        except z3.Z3Exception as error:
            if re.search("cancel|resource|memory|interrupt", str(error)):
                raise Undecided(f"the solver gave up: {error}") from None
            raise SuiteError(f"z3 refused a command: {error}") from None

    def satisfiable(self, commands: str) -> bool:
        """Send commands that end in exactly one `check-sat`."""
        self.calls += 1
        answer = self.send(commands).strip()
        if answer not in ("sat", "unsat"):
            raise Undecided(
                f"the solver gave up: {self.send('(get-info :reason-unknown)').strip()}"
            )
        return answer == "sat"

    def values(self, terms: list[str]) -> list[Fraction]:
        """The numbers that the last model gives to `terms`, with 1 for true."""
        if not terms:
            return []
        pairs = _parse(self.send(f"(get-value ({' '.join(terms)}))"))
        return [_number(value) for _, value in pairs]


class Restarting:
    """z3 takes a hundred times longer on some questions by bad luck alone, so it gets fresh starts.

    `script` holds the model of the last question that was satisfiable.
    """

    def __init__(self) -> None:
        self.calls = 0
        self.hasty = False
        """While this is set, a question gets one short start."""
        self.script: Script
        self._scripts: dict[tuple[int, bool], Script] = {}

    def satisfiable(
        self,
        commands: str,
        *,
        nonlinear: bool = False,
        starts: int = STARTS,
        objection: Callable[[Script], str] = lambda _: "",
    ) -> bool:
        """Commands that declare all they need, and end in one `check-sat`.

        `objection` is shown each model, and may answer with more such commands.
        """
        self.calls += 1
        for start in [-1] if self.hasty else range(starts):
            used = self._scripts.pop((start, nonlinear), None)
            self.script, opening = used or _start(start, nonlinear), "(pop)" * bool(used)
            complete = nonlinear and start % 2 == 0
            asked = commands.replace(CHECK, CHECK_NONLINEAR) if complete else commands
            try:
                answer = self.script.satisfiable(f"{opening}(push){asked}")
                while answer and (more := objection(self.script)):
                    commands = commands.replace(CHECK, "") + more
                    answer = self.script.satisfiable(more)
            except Undecided as reason:
                if start + 1 in (0, starts) or "keyboard" in str(reason):
                    raise
            else:
                self._scripts[start, nonlinear] = self.script
                return answer
        raise AssertionError("the last start raises")


def _start(start: int, nonlinear: bool = False) -> Script:
    steps, start = _FIRST_STEPS << start // 2 if start >= 0 else _FIRST_STEPS // 10, max(start, 0)
    # The two simplex solvers take turns, and so does z3's search for the atoms that matter.
    options = {"smt.arith.solver": 6 if start % 2 or nonlinear else 2}
    options["smt.relevancy"] = 0 if start % 4 or nonlinear else 2
    if nonlinear:  # z3 counts too few of its steps on polynomials for a limit on those to work.
        options |= {"timeout": 300 << start, "nlsat.seed": start, "nlsat.shuffle_vars": start > 2}
    return Script({**options, "smt.random_seed": start, "rlimit": steps})


def _parse(text: str) -> Any:
    stack: list[list[Any]] = [[]]
    for token in text.replace("(", " ( ").replace(")", " ) ").split():
        if token == "(":
            stack.append([])
        elif token == ")":
            finished = stack.pop()
            stack[-1].append(finished)
        else:
            stack[-1].append(token)
    return stack[0][0]


def _number(term: Any) -> Fraction:
    if isinstance(term, str):
        return Fraction(int({"true": "1", "false": "0"}.get(term, term).removesuffix(".0")))
    if term[0] not in ("-", "/"):
        raise Irrational("the solver's example has a value that is no fraction")
    return -_number(term[1]) if term[0] == "-" else _number(term[1]) / _number(term[2])
