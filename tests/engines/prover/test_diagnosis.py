"""What a failed proof says, and what a proof says of its guesses."""

import re
import runpy
import textwrap

import pytest

import verified as v
from verified.engines.prover.proof import Proof

FILE = """from verified import *

@claim(agents=2, utilities={utilities}, ensures={ensures})
def deal(agents, goods):
    A = [[], []]
    for k in range(len(goods)):
        invariant(lambda: partitions(A, goods[:k]))
        invariant(lambda: {invariant})
        A[k % 2].append(goods[k])
    return A
"""


def report(file, invariant, ensures="Balanced", utilities="Additive"):
    return v.prove(file("deal.py", FILE.format(**locals()).encode()), jobs=1)


def test_an_invariant_that_is_not_kept_is_named_with_its_part(file):
    weak = "k >= 0 and len(A[1]) <= k and len(A[1]) != len(A[0]) + 2"
    [result] = report(file, weak).results
    assert result.verdict == "unknown"
    assert "deal.py:8: the invariant is not kept by a round of the loop" in result.reason
    assert "in its part `len(A[1]) != len(A[0]) + 2`" in result.reason
    assert "after the round: " in result.reason


def test_an_invariant_that_fails_on_entry_leaves_the_claim_unrefuted(file):
    found = report(file, "k >= 0 and len(A[0]) > 0")
    assert (found.verdict, found.exit_code) == ("refuted", 1)
    assert str(found).startswith("deal: an invariant is false at m = 0; the claim itself was not")
    assert (
        "deal.py:8: the invariant fails on entry to the loop, in its part `len(A[0]) > 0`"
        in str(found)
    )
    assert found.counterexample.explanation[0].endswith("deal.py:8")


def test_a_false_claim_is_headed_refuted(file):
    assert str(report(file, "k >= 0", "EF1")).startswith("deal: refuted at m = 3")


def test_invariants_that_are_too_weak_are_shown_a_state_of_the_class(file):
    ones = 'Property("few ones", lambda a, B: a[0].value(B[0]) <= len(B[1]) + 1)'
    [result] = report(file, "k >= 0", ones, "Binary").results[:1]
    assert "are too weak to show that the allocation has the property few ones" in result.reason
    goods = int(re.search(r"(\d+) goods?", result.reason)[1])
    rows = re.findall(r"agent \d +(.*)", result.reason)
    assert len(rows) == 2 and all(len(row.split()) == goods for row in rows)
    assert set(" ".join(rows).split()) <= {"0", "1"}


def test_no_invariant_is_blamed_for_a_fault_beyond_small_states(file):
    [result] = report(file, "len(A[0]) == len(A[1]) + k % 2 and k != 10**9").results
    assert (
        "No state of up to 4 goods breaks it" in result.reason and "too weak" not in result.reason
    )


def test_no_invariant_is_blamed_for_a_coarse_count():
    @v.claim(agents=2, utilities=v.Additive, ensures=v.max_queries(lambda m, n: m))
    def coarse(agents, goods):
        for good in goods:
            v.invariant(lambda: good >= 0)
            agents[0].value(goods[: good // 2]), agents[0].value(goods[good // 2 :])
        return goods, []

    [result] = v.prove(coarse, jobs=1).results
    assert "all is proved but the query bound: the proof counts 2 m queries" in result.reason
    assert "invariant" not in result.reason


def test_recursion_is_named():
    def heavier(u, line):
        if len(line) <= 1:
            return line
        left, right = line[: len(line) // 2], line[len(line) // 2 :]
        return heavier(u, left) if u(left) >= u(right) else heavier(u, right)

    @v.claim(agents=2, utilities=v.Additive, ensures=[])
    def halves(agents, goods):
        return (own := heavier(agents[0].value, goods)), goods - own

    assert "`heavier` calls itself" in v.prove(halves, jobs=1, timeout=60).results[0].reason


GUESSED = {
    "over sorted goods": """
        A = [[] for _ in agents]
        for good in sorted(goods, key=lambda g: agents[0].value([g]), reverse=True):
            min(A, key=agents[0].value).append(good)
        return A
    """,
    "with a pile": """
        left, A = list(goods), [[] for _ in agents]
        for k in range(len(goods)):
            best = max(left, key=lambda g: agents[0].value([g]))
            left.remove(best)
            min(A, key=agents[0].value).append(best)
        return A
    """,
}


@pytest.mark.parametrize("agents", [3, "any"])
@pytest.mark.parametrize("name", GUESSED)
def test_the_guesses_that_are_listed_make_a_proof_when_pasted_in(name, agents, file):
    head = "from verified import *\n"
    head += "@claim(agents=3, utilities=Additive, identical=True, ensures=EF1)\n"
    lines = textwrap.dedent(GUESSED[name]).strip().splitlines()

    def written(lines):
        body = textwrap.indent("\n".join(lines), "    ")
        return file("own.py", f"{head}def own(agents, goods):\n{body}\n".encode())

    [result] = v.prove(written(lines), agents=agents, jobs=1).results
    before, loop, calls = [], lines[1], []
    for each in result.guessed:
        call, *notes = each.partition(": ")[2].split("  # ")
        notes = dict(note.split(": ", 1) for note in notes)
        before += notes.get("before the loop", "").split("; ")
        loop, calls = notes.get("as its head", loop), [*calls, f"    {call}"]
    pasted = written([lines[0], *dict.fromkeys(before), loop, *calls, *lines[2:]])
    claim = runpy.run_path(str(pasted))["own"]
    attempt = Proof(claim, None if agents == "any" else agents, None, guessing=False)
    attempt.compile()
    attempt.settle()
    assert v.check(claim, goods=range(4), jobs=1).verdict == "holds"
