"""The real runs that lie under a proof, and the program as it is shown."""

import operator

import pytest

import verified as v
from tests.helpers import stated
from verified.engines.prover.compiler import numbers
from verified.model.errors import SuiteError


def rarely_otherwise(agents, goods):
    if goods.size == 37:
        return goods[: goods.size - 9], goods[goods.size - 9 :]
    return goods, []


def test_a_compiler_that_errs_on_a_rare_branch_gives_no_verdict(monkeypatch):
    claim = stated(rarely_otherwise, ensures=[])
    [result] = v.prove(claim, jobs=1).results
    assert (result.verdict, result.unreached) == ("proved", None)

    right = numbers.arithmetic

    def wrong(c, op, *operands):
        return right(c, operator.floordiv if op is operator.sub else op, *operands)

    monkeypatch.setattr(numbers, "arithmetic", wrong)
    with pytest.raises(SuiteError):
        v.prove(claim, jobs=1)


def test_a_line_that_no_run_reaches_is_named():
    def never_otherwise(agents, goods):
        if agents[0].value(goods[:1]) > agents[0].value(goods):
            return [], goods
        return goods, []

    report = v.prove(stated(never_otherwise, ensures=[]), jobs=1)
    assert report.verdict == "proved"
    assert f"test_witnesses.py:{never_otherwise.__code__.co_firstlineno + 2}" in str(report)


def test_the_program_of_any_number_of_agents_is_shown(cli):
    ran = cli("show", "round-robin", "--agents", "any")
    assert (ran.code, ran.out.split(":")[0]) == (0, "program round-robin(m, n)")


def test_an_existence_claim_has_no_program(cli, examples):
    ran = cli("show", f"{examples / 'existence.py'}::efx-for-three")
    assert (ran.code != 0, "no algorithm" in ran.out + ran.err) == (True, True)
