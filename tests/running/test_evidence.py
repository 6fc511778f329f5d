import time

import pytest
import z3

import verified
from verified.engines import second_solver
from verified.model.errors import Undecided


def test_scripts_are_standard_and_cvc5_confirms_them(tmp_path):
    how = {"smtlib": tmp_path, "cross_check": True}
    proved = verified.prove("theorem-3.1", "lemma-4.1", **how)
    encoded = verified.check("theorem-3.1", goods=3, engine="encoding", **how)
    scripts = sorted(tmp_path.iterdir())
    assert (proved.verdict, encoded.verdict) == ("proved", "holds")
    assert len(scripts) == sum(each.cross_checked for each in proved.results + encoded.results)
    assert any("every-m" in path.name and "EF1" in path.name for path in scripts)
    for path in scripts:
        solver = z3.Solver()
        solver.from_string(path.read_text())
        assert solver.check() == z3.unsat


def test_cvc5_can_say_sat():
    assert second_solver.satisfiable("(set-logic ALL)(declare-const x Int)(check-sat)", "free", 9)


def test_a_second_solver_that_disagrees_or_gives_up_takes_the_verdict_away(monkeypatch):
    def gives_up(*_):
        raise Undecided("no idea")

    monkeypatch.setattr(second_solver, "satisfiable", gives_up)
    assert verified.prove("theorem-3.1", cross_check=True).verdict == "unknown"
    monkeypatch.setattr(second_solver, "satisfiable", lambda *_: True)
    with pytest.raises(verified.SuiteError, match="disagree"):
        verified.prove("theorem-3.1", cross_check=True)


def test_a_second_solver_has_one_time_out_for_a_claim(monkeypatch):
    # Each obligation alone is well within the time-out.
    monkeypatch.setattr(second_solver, "satisfiable", lambda *_: time.sleep(1.5))
    [result] = verified.prove("theorem-3.1", cross_check=True, timeout=3).results
    assert result.verdict == "unknown" and "cvc5 has no answer within the time-out" in result.reason


@pytest.mark.deep
@pytest.mark.parametrize(
    "name", ["theorem-4.5-repaired", "theorem-4.6", "theorem-5.1a", "theorem-5.2"]
)
def test_cvc5_confirms_the_long_proofs(name):
    assert verified.prove(name, cross_check=True).verdict == "proved"
