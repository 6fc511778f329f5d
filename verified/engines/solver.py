"""The one door to z3. An answer other than sat or unsat never gets through it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any

import z3

from verified.model.errors import Irrational, SuiteError, Undecided

Options = Mapping[str, int | bool]

CHECK = "(check-sat)"
CHECK_NONLINEAR = "(check-sat-using qfnra-nlsat)"
"""Complete for products of reals, unlike z3's usual method, but at times far slower."""

STARTS, _STARTS_ON_POLYNOMIALS = 10, 5
_FIRST_STEPS = 15_000_000
"""A few seconds. A limit in z3's own steps does not depend on the machine or its load."""

_in_force: dict[str, int | bool] = {}


class GaveUp(Undecided):
    """z3 has used up the steps or the time that it was given."""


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

    def __init__(self, options: Options | None = None, *, cores: bool = False) -> None:
        self.calls = 0
        self._options = options or {}
        _use(self._options)
        self._context = z3.Context()
        self.send("(set-option :produce-unsat-cores true)" * cores + "(push)(pop)")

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
        self.script: Script
        self._scripts: dict[tuple[int, bool], Script] = {}

    def satisfiable(self, commands: str, *, nonlinear: bool = False, starts: int = STARTS) -> bool:
        """Commands that declare all they need, and end in one `check-sat`."""
        self.calls += 1
        for start in range(starts):
            used = self._scripts.pop((start, nonlinear), None)
            self.script, opening = used or _start(start, nonlinear), "(pop)" * bool(used)
            complete = nonlinear and start % 2 == 0
            asked = commands.replace(CHECK, CHECK_NONLINEAR) if complete else commands
            try:
                answer = self.script.satisfiable(f"{opening}(push){asked}")
            except Undecided as reason:
                if start + 1 == starts or "keyboard" in str(reason):
                    raise
            else:
                self._scripts[start, nonlinear] = self.script
                return answer
        raise AssertionError("the last start raises")


class Conversation:
    """Many questions about a growing list of assertions, with fresh starts as for `Restarting`."""

    def __init__(self, *, whole: bool = False) -> None:
        """The older simplex solver is the better one on `whole` values, and else the newer."""
        self._said: list[str] = []
        self._turn = int(not whole)
        self._script: Script | None = None
        self._start = 0

    def satisfiable(self, commands: str, assumed: str, starts: int) -> bool:
        """Adds the commands, and asks whether those so far allow these constants to be true."""
        self._said.append(commands)
        for start in range(starts):
            if self._script is None or start:
                self._start = start ^ self._turn
                self._script = _taken(self._start, nonlinear=False)
                commands = "".join(["(push)", *self._said])
            with _unless_it_gives_up():
                return self._script.satisfiable(f"{commands}(check-sat-assuming ({assumed}))")
        self._script = None
        raise GaveUp("the solver gave up")

    def close(self) -> None:
        if self._script is not None:
            self._script.send("(pop)")
            _spare[self._start, False], self._script = self._script, None

    def values(self, terms: Iterable[str]) -> list[int | Fraction]:
        assert self._script is not None
        return _roughly(self._script, terms)

    def core(self, declarations: str, assertions: list[str]) -> set[int]:
        """The places of some assertions, which contradict each other as all of them do."""
        names = [f"needed.{k}" for k in range(len(assertions))]
        tied = (
            f"(declare-const {x} Bool)(assert (=> {x} {y}))"
            for x, y in zip(names, assertions, strict=True)
        )
        with suppress(GaveUp):
            if not self.satisfiable(f"{declarations}{''.join(tied)}", " ".join(names), 4):
                assert self._script is not None
                return _core(self._script)
        return set(range(len(assertions)))


def polynomials(
    declarations: str, assertions: list[str], asked: list[str]
) -> set[int] | list[int | Fraction]:
    """The places of assertions that contradict each other; or else values, unless z3 gives up."""
    named = "".join(f"(assert (! {x} :named needed.{k}))" for k, x in enumerate(assertions))
    for start in range(_STARTS_ON_POLYNOMIALS):
        script, check = _taken(start, nonlinear=True), CHECK if start % 2 else CHECK_NONLINEAR
        with _unless_it_gives_up():
            possible = script.satisfiable(f"(push){declarations}{named}{check}")
            found = _roughly(script, asked) if possible else _core(script)
            script.send("(pop)")
            _spare[start, True] = script
            return found
    return []


_spare: dict[tuple[int, bool], Script] = {}
"""A new solver takes far longer to set up than most questions take."""


def _taken(start: int, *, nonlinear: bool) -> Script:
    return _spare.pop((start, nonlinear), None) or _start(start, nonlinear, for_proofs=True)


@contextmanager
def _unless_it_gives_up() -> Iterator[None]:
    try:
        yield
    except Undecided as reason:
        if "keyboard" in str(reason):
            raise


def _core(script: Script) -> set[int]:
    return {int(name.partition(".")[2]) for name in _parse(script.send("(get-unsat-core)"))}


def _roughly(script: Script, terms: Iterable[str]) -> list[int | Fraction]:
    """The values in the last model. If one is no fraction, all are rounded."""
    text = " ".join(terms)
    reply = script.send(f"(get-value ({text}))") if text else "()"
    if "root-obj" in reply:
        reply = script.send(
            f"(set-option :pp.decimal true)(get-value ({text}))(set-option :pp.decimal false)"
        )
    return [_plain(value) for _, value in _parse(reply.replace("?", ""))]


def _plain(term: Any) -> int | Fraction:
    if isinstance(term, str):
        whole = _TRUTHS.get(term, term).removesuffix(".0")
        return Fraction(whole) if "." in whole else int(whole)
    return -_plain(term[1]) if term[0] == "-" else Fraction(_plain(term[1]), _plain(term[2]))


_TRUTHS = {"true": "1", "false": "0"}


def _start(start: int, nonlinear: bool = False, *, for_proofs: bool = False) -> Script:
    steps = _FIRST_STEPS << start // 2
    # The two simplex solvers take turns, and so does z3's search for the atoms that matter.
    options = {"smt.arith.solver": 6 if start % 2 or nonlinear else 2}
    if for_proofs:  # Cuts make huge numbers, and z3 does not count the steps that those take.
        options["smt.arith.branch_cut_ratio"] = 100_000
        options |= {
            "smt.arith.propagate_eqs": False,
            "smt.arith.bprop_on_pivoted_rows": False,
            "model.compact": False,
        }
    options["smt.relevancy"] = 0 if start % 4 > for_proofs or nonlinear else 2
    if nonlinear:  # z3 counts too few of its steps on polynomials for a limit on those to work.
        options |= {"timeout": 300 << start, "nlsat.seed": start, "nlsat.shuffle_vars": start > 2}
    return Script({**options, "smt.random_seed": start, "rlimit": steps}, cores=for_proofs)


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
