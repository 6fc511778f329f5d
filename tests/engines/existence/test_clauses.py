import random
import shutil
import sys
import time
import zipfile
from itertools import pairwise, permutations

import pytest

import verified as v
from verified.certificates.refutations import clauses_of, dimacs
from verified.engines.existence import cubes, reals
from verified.engines.existence.clauses import Clauses, can_be_clauses
from verified.engines.existence.question import Question
from verified.engines.paths.tally import Tally
from verified.engines.paths.variables import value_in
from verified.model.results import Instance
from verified.model.set_functions import AdditiveUtility
from verified.terms.evaluation import evaluate
from verified.terms.language import and_


def exists(ensures, utilities=v.Monotone, agents=2, **how):
    return v.exists(agents=agents, utilities=utilities, ensures=ensures, id="some", **how)


def prefers(u, one, other):
    return u.value(one) >= u.value(other)


NoTie = v.Property("no tie", lambda a, b: a[0].value(b[0]) != a[0].value(b[1]))
FirstHasLast = v.Property(
    "0 has the last good", lambda a, b: len(b.goods) - 1 in b[0] or not b.goods
)
LastIsContent = v.Property(
    "the last is content", lambda a, b: v.all_of(prefers(a[-1], b[-1], x) for x in b)
)
NOTIONS = [
    *([each] for each in (v.EF, v.EFX, v.EF1, NoTie, v.MMS)),
    *([v.EFX, each] for each in (v.Contiguous, v.ParetoOptimal, v.Balanced, NoTie, FirstHasLast)),
    [v.EF1, FirstHasLast, LastIsContent],
]


@pytest.mark.parametrize("ensures", NOTIONS, ids=lambda each: "+".join(p.name for p in each))
@pytest.mark.parametrize(
    "utilities", [v.Monotone, v.Additive, v.LargerPreferred, v.UnitDemand], ids=lambda u: u.name
)
@pytest.mark.parametrize(
    ("agents", "goods"),
    [
        (2, 3),
        pytest.param(2, 4, marks=pytest.mark.deep),
        pytest.param(3, 3, marks=pytest.mark.deep),
    ],
)
def test_clauses_agree_with_reals_that_assume_nothing(ensures, utilities, agents, goods):
    claim = exists(ensures, utilities, agents)
    question, bare = (Question(claim, agents, goods) for _ in range(2))
    assert can_be_clauses(question)
    bare.symmetries = {}
    found = cubes.Cubes(Clauses(question)).explore((), None)[0].counterexample
    assert (found is None) == (reals.search(bare)[0] is None)


@pytest.mark.parametrize("seed", range(40))
def test_the_clauses_have_a_model_just_if_a_function_compares_so(seed):
    dice, utilities = random.Random(seed), (v.Monotone, v.LargerPreferred)[seed % 4 == 3]
    # A ring of comparisons, whose links meet at a set or at a part of it. One may be turned round.
    ring = [dice.sample(range(5), dice.choice([2, 3])) for _ in range(dice.randint(2, 5))]
    pairs = [
        (a, b[dice.random() < 0.2 :], seed % 2 and dice.random() < 0.3)
        for a, b in pairwise([*ring, ring[0]])
    ]
    pairs[0] = (*pairs[0][:2][:: dice.choice([1, 1, -1])], pairs[0][2])

    def compares(agents, bundles):
        u = agents[0].value
        return v.all_of(u(a) <= u(b) if weak else u(a) < u(b) for a, b, weak in pairs)

    never = v.Property("never", lambda agents, b: v.implies(compares(agents, b), False))
    question = Question(exists(never, utilities, 1), 1, 5)
    found = cubes.Cubes(Clauses(question)).explore((), None)[0].counterexample
    assert (found is None) == (reals.search(question)[0] is None)


@pytest.mark.parametrize("ensures", [[v.EFX], [v.EFX, v.Contiguous], [LastIsContent]])
def test_every_instance_can_be_renamed_to_meet_what_is_assumed(ensures):
    claim, dice = exists(ensures, v.Additive, 3), random.Random(0)
    assumed = and_(*Question(claim, 3, 3).symmetries.values())
    lines = list(permutations(range(3)))[: 1 if v.Contiguous in ensures else None]
    orders = [(0, 1, 2), (1, 0, 2)] if LastIsContent in ensures else list(permutations(range(3)))

    def meets(rows, order, line):
        utilities = tuple(AdditiveUtility.of(rows[i][g] for g in line) for i in order)
        return evaluate(assumed, value_in(Instance(3, 3, utilities), True))

    for _ in range(100):
        rows = [[dice.randrange(3) for _ in range(3)] for _ in range(3)]
        assert any(meets(rows, order, line) for order in orders for line in lines)
    assert not all(meets([[0, 1, 2], [2, 1, 0], [1, 2, 0]], each, lines[0]) for each in orders)


def test_only_what_is_harmless_is_assumed():
    def assumed(*ensures, **how):
        return " ".join(Clauses(Question(exists(ensures, agents=3, **how), 3, 3)).assumptions)

    assert all(word in assumed(v.EFX) for word in ("alike", "pick them", "agents 1 and 2"))
    assert "alike" not in assumed(NoTie) + assumed(v.ParetoOptimal)
    assert "alike" not in assumed(v.EFX, assuming=lambda a, g: prefers(a[0], [0], [1]))
    assert "pick them" not in assumed(v.EFX, v.Contiguous) + assumed(v.EFX, FirstHasLast)
    assert "pick them" not in assumed(v.EFX, assuming=lambda a, g: prefers(a[0], [0], [1]))
    assert "agents 1 and 2" not in assumed(LastIsContent)


@pytest.mark.parametrize("notion", [v.PROP, v.approximate_EFX(0.5), v.EQ1])
def test_sums_and_comparisons_across_agents_are_no_clauses(notion):
    assert not can_be_clauses(Question(exists(notion, v.Additive, 3), 3, 3))


def test_an_order_that_no_sums_have_is_no_counterexample():
    # The two sides of these four comparisons hold the same goods, so their sums are equal.
    def cycle(agents, goods):
        u = agents[0].value
        pairs = [([0, 2], [3]), ([0, 3], [1, 2]), ([2, 3], [0, 4]), ([1, 4], [0, 2, 3])]
        return v.all_of(u(a) < u(b) for a, b in pairs)

    never = v.Property("never", lambda agents, b: v.implies(cycle(agents, b.goods), False))
    assert v.check(exists(never, v.Additive, 1), goods=5).verdict == "holds"
    assert v.check(exists(never, v.Monotone, 1), goods=5).verdict == "refuted"


@pytest.mark.parametrize(
    ("ensures", "goods", "verdict"), [(v.EFX, 6, "holds"), ([v.EFX, v.Balanced], 5, "refuted")]
)
def test_cubes_cover_the_search_and_go_into_a_journal(
    ensures, goods, verdict, monkeypatch, tmp_path
):
    monkeypatch.setattr(cubes, "_FEW_GOODS", 0)
    monkeypatch.setattr(cubes, "_CONFLICTS", 20)
    monkeypatch.setattr(cubes, "_ROUNDS", 1)
    claim = exists(ensures, agents=3)
    first, again = (
        v.check(claim, goods=goods, journal=tmp_path / "j.db").results[0] for _ in range(2)
    )
    assert first.verdict == again.verdict == verdict
    assert verdict == "refuted" or first.solver_calls == again.solver_calls > 5


def test_a_time_out_gives_the_share_of_cubes(monkeypatch):
    def explore(self, prefix, seconds):
        while prefix == ((0, 2), (0, 2)):
            time.sleep(0.01)
        return Tally(paths=1), [(*prefix, (k, 2)) for k in range(2) if prefix in ((), ((0, 2),))]

    monkeypatch.setattr(cubes.Cubes, "explore", explore)
    [result] = v.check(exists(v.EFX), goods=2, timeout=2, jobs=1).results
    assert result.reason.endswith("; 75% of the cubes are settled")


def test_a_time_out_blames_no_line_of_the_caller():
    [result] = v.check(exists(v.EFX, agents=3), goods=7, timeout=0.3, jobs=1).results
    assert result.reason == "timed out after 0.3 s"


@pytest.fixture
def certificate(tmp_path):
    assert v.check(exists(v.EFX, agents=3), goods=range(4, 6), certificate=tmp_path / "proof.zip")
    return tmp_path / "proof.zip"


def edited(path, name, change):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_name("new.zip"), "w") as new:
        for each in old.namelist():
            text = old.read(each).decode()
            new.writestr(each, change(text) if each == name else text)
    return path.with_name("new.zip")


def test_a_certificate_is_rechecked_and_states_its_assumptions(certificate):
    pytest.importorskip("drup")
    claim = exists(v.EFX, agents=3)
    assert "pick them" in str(v.recheck(certificate, claim)[1])
    with pytest.raises(v.Rejected, match="does not accept"):
        v.recheck(edited(certificate, "1.drat", lambda _: "0\n"), claim)
    with pytest.raises(v.Rejected, match="does not accept"):
        v.recheck(edited(certificate, "1.drat", lambda _: ""), claim)


@pytest.mark.skipif(not shutil.which("lean"), reason="needs Lean 4")
def test_lean_rechecks_a_long_proof_and_no_clauses_that_can_be_met(tmp_path):
    path, true, false = tmp_path / "efx.zip", exists(v.EFX, agents=3), exists(v.EF, agents=3)
    v.check(true, goods=6, certificate=path)
    assert "Lean's verified checker accepts" in str(v.recheck(path, true)[0])
    with pytest.raises(v.Rejected, match="lean does not accept"):
        v.recheck(edited(path, "0.cnf", lambda _: dimacs(clauses_of(false, 3, 6))), false)


def test_a_certificate_of_other_clauses_is_rejected(certificate):
    with pytest.raises(v.Rejected, match="not those of the claim"):
        v.recheck(certificate, exists(v.EF, agents=3))
    with pytest.raises(v.Rejected, match="not those of the claim"):
        v.recheck(
            edited(certificate, "0.cnf", lambda text: text + "-1 0\n"), exists(v.EFX, agents=3)
        )
    with pytest.raises(v.InputError, match="name the file"):
        v.recheck(certificate)


@pytest.mark.parametrize(("said", "accepted"), [("s VERIFIED", True), ("s NOT VERIFIED", False)])
def test_a_checker_on_the_path_has_the_last_word(certificate, said, accepted, file, monkeypatch):
    program = file("drat-trim", f"#!{sys.executable}\nprint({said!r})\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    if accepted:
        assert v.recheck(certificate, exists(v.EFX, agents=3))[0].checker == "drat-trim"
    else:
        with pytest.raises(v.Rejected, match="drat-trim does not accept"):
            v.recheck(certificate, exists(v.EFX, agents=3))


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("import os; os.kill(os.getpid(), 9)", "signal 9"),
        ("print('out of memory'); raise SystemExit(1)", "exit code 1"),
        ("import time; time.sleep(60)", "timed out"),
    ],
)
def test_a_checker_that_dies_gives_no_verdict(certificate, code, reason, file, monkeypatch):
    program = file("drat-trim", f"#!{sys.executable}\n{code}\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    with pytest.raises(v.Unsettled, match=f"drat-trim gave no verdict.*{reason}"):
        v.recheck(certificate, exists(v.EFX, agents=3), timeout=1 if "sleep" in code else 60)


def test_rate_is_told_to_keep_units_and_gets_the_proof_unread(certificate, file, monkeypatch):
    test = "sys.argv[3:] == ['--skip-unit-deletions'] and open(sys.argv[2]).read() == 'unread'"
    program = file(
        "rate", f"#!{sys.executable}\nimport sys\nprint('s', 'NOT ' * (not ({test})) + 'VERIFIED')"
    )
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent))
    with pytest.raises(v.Rejected, match="m = 5: rate does not accept"):
        v.recheck(edited(certificate, "0.drat", lambda _: "unread"), exists(v.EFX, agents=3))


def test_every_claim_that_is_named_must_be_in_it(certificate):
    with pytest.raises(v.Rejected, match=r"nothing on theorem-3\.4"):
        v.recheck(certificate, exists(v.EFX, agents=3), "theorem-3.4")


@pytest.mark.deep
@pytest.mark.parametrize(("utilities", "goods"), [(v.Monotone, 6), (v.Additive, 7)])
def test_efx_exists_for_three_agents(utilities, goods):
    assert v.check(exists(v.EFX, utilities, 3), goods=goods).verdict == "holds"
