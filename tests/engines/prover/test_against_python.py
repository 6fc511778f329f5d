"""A generated program is compiled for every m, and for every n, and then run beside Python."""

import random
import runpy
from dataclasses import replace

import pytest

import verified as v
from tests.engines.prover.programs import Writer
from tests.helpers import mostly_deep, stated
from verified.engines import concrete
from verified.engines.prover.program.interpreter import Run, Stopped
from verified.engines.prover.program.statements import Failure
from verified.engines.prover.proof import Open, Proof
from verified.engines.sampling.drawing import drawn_instance
from verified.terms.language import number


def generated(seed, folder, plant="pass"):
    path = folder / f"generated_{seed}_{abs(hash(plant))}.py"
    path.write_text(Writer(random.Random(seed)).source().replace("PLANT", plant))
    return stated(runpy.run_path(str(path))["program"], agents=range(2, 9), ensures=[], steps=[])


def outcome_of(claim, program, instance, dice):
    """Whether the program "agrees", "fails as Python does" or has "left the subset"."""
    made = []
    run = Run(instance, lambda k: made.append(dice.randrange(k)) or made[-1], lambda _: False)
    try:
        end, failure = run.results(program, ()), None
    except Stopped as stopped:
        failure = stopped.check.failure
    if failure is Failure.UNSUPPORTED:
        return "left the subset"
    chosen = replace(instance, choices=tuple(made))
    allocation, asked = concrete.behaviour(claim, chosen)
    if failure is not None or not all(end(each.test, {}) for each in program.ensures):
        assert allocation is None, failure
        return "fails as Python does"
    agents = [(number(i),) for i in range(instance.agents)]
    lines = [x.variable(*i) for x in program.results for i in (agents if x.indices else [()])]
    assert tuple(end(each, {}) for each in lines) == allocation
    assert run.queries == asked
    return "agrees"


def outcomes(seed, folder):
    claim, dice = generated(seed, folder), random.Random(seed)
    for agents, goods in ((None, None), (3, None), (2, 3)):
        proof = Proof(claim, agents, goods, guessing=False)
        program = proof.compile()
        for size in (0, 1, 2, 3, 5, 8, 11):
            size = size if goods is None else goods
            instance = drawn_instance(claim, agents or dice.choice([2, 3, 7]), size, dice)
            yield outcome_of(claim, program, instance, dice)


@pytest.mark.parametrize("batch", mostly_deep(range(200), 0, 1))
def test_a_program_does_what_python_does(batch, tmp_path):
    found = [x for seed in range(15 * batch, 15 * batch + 15) for x in outcomes(seed, tmp_path)]
    assert found.count("agrees") > len(found) / 3
    assert "fails as Python does" in found


@pytest.mark.parametrize("seed", mostly_deep(range(300), 0, 2, 3))
@pytest.mark.parametrize("agents", [2, None])
def test_a_false_assertion_behind_a_rare_size_is_never_shown(seed, agents, tmp_path):
    """The assertion denies what Python computes on one instance with 37 goods."""
    dice, state = random.Random(seed), "(k, len(a), len(b), x)"
    spy = generated(seed, tmp_path, f"raise SystemExit(repr({state}))")
    said = concrete.run(spy, drawn_instance(spy, 2, 37, dice), detailed=False).counterexample
    seen = said and said.explanation[0].partition("SystemExit: ")[2].rpartition(" (")[0]
    claim = generated(seed, tmp_path, f"assert len(goods) != 37 or {state} != {seen or state}")
    if said is None:  # That run has returned early, so the assertion says nothing of it.
        assert v.check(claim, goods=0, agents=2, jobs=1).verdict in ("holds", "refuted")
        return
    proof = Proof(claim, agents, None)
    proof.compile()
    with pytest.raises(Open):
        proof.settle()
