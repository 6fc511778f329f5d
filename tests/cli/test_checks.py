import subprocess
import sys

import pytest

import verified

CLAIM = """
from verified import EF1, Additive, claim

@claim(agents=2, utilities=Additive, ensures=EF1)
def greedy(agents, goods):
    print("chatter")
    return goods, []
"""


def test_json_is_one_document_with_sizes_up_to_the_first_refutation(cli, file):
    ran = cli("check", file("mine.py", CLAIM), "--goods", "0..9", "--json")
    found = [(each["goods"], each["verdict"]) for each in ran.json["results"]]
    assert (ran.code, found) == (1, [(0, "holds"), (1, "holds"), (2, "refuted")])
    assert "chatter" in ran.err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("check absent.py", "cannot read absent.py"),
        ("check broken.py", "broken.py:1: syntax error"),
        ("check empty.py", "states no claim"),
        ("check raises.py", "ZeroDivisionError"),
        ("check mine.py::gredy", "did you mean greedy?"),
        ("check theorem-31", "did you mean theorem-3.1?"),
        ("check theorem-3.1 --goods 8..2", "empty range"),
        ("check theorem-3.1 --goods -1", "whole number"),
        ("check theorem-3.1 --goods 0..99999999999", "limited to"),
        ("check theorem-3.1 --agents 3", "is about 2 agents"),
        ("check theorem-3.1 --engine symbolc", "did you mean symbolic?"),
        ("check theorem-3.1 --timeout 0", "positive"),
        ("check theorem-3.1 --goods 9 --levels 3", "largest that fits"),
        ("check theorem-3.1 --report x.pdf", "must end in"),
        ("check theorem-3.1 --save no/where.json", "no directory"),
        ("check theorem-3.1 --cross-check", "are for `prove`"),
        ("check mine.py --engine encoding", "has no encoding"),
        ("check mine.py --save mine.py", "must not end in .py"),
        ("check mine.py --regression-test empty.py", "exists"),
        ("prove theorem-3.4", "is a lower bound"),
        ("replay mine.py", "is not JSON"),
        ("enumerate --goods 3", "either --levels or --order-types"),
        ("enumerate --goods 3 --levels 2 --utilities monotne", "did you mean monotone?"),
        ("optimal --goods 30", "limit"),
        ("play theorem-3.1 mine.py --goods 4", "has no adversary"),
        ("play theorem-3.5 mine.py --goods 4", "not 4"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(cli, file, arguments, said):
    for name, text in {"broken": "def (", "empty": "", "raises": "1 / 0", "mine": CLAIM}.items():
        file(f"{name}.py", text)
    ran = cli(*arguments.split())
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert said in ran.err


def test_a_saved_counterexample_replays_on_the_claim_and_on_its_repair(cli):
    assert cli("check", "theorem-4.5", "--save", "found.json").code == 1
    again = cli("replay", "found.json", "--queries")
    assert (again.code, "three_additive.py:" in again.out) == (1, True)
    assert cli("replay", "found.json", "theorem-4.5-repaired").code == 0


def test_a_counterexample_of_the_text_replays_with_its_readings(cli):
    cli("check", "remark-two-apart", "--engine", "encoding", "--save", "found.json")
    assert verified.load_counterexample("found.json").readings
    assert cli("replay", "found.json").code == 1


def test_a_data_file_does_not_get_a_claim_file_run(cli, file):
    cli("check", file("mine.py", CLAIM), "--save", "found.json")
    ran = cli("replay", "found.json")
    assert (ran.code, "mine.py::greedy" in ran.err) == (2, True)
    assert cli("replay", "found.json", "mine.py").code == 1


def test_a_regression_test_fails_until_the_algorithm_is_repaired(cli, file, pytester):
    cli("check", file("mine.py", CLAIM), "--regression-test", file("x", "").parent / "test_mine.py")
    test = file("x", "").parent / "test_mine.py"
    pytester.runpytest_subprocess(test).assert_outcomes(failed=1)
    file("mine.py", CLAIM.replace("goods, []", "goods[::2], goods[1::2]"))
    pytester.runpytest_subprocess(test).assert_outcomes(passed=1)


def test_enumerate_prints_a_bare_count_or_a_table(cli):
    assert cli("enumerate", "--goods", 4, "--levels", 3, "--count").out == "7413\n"
    assert cli("enumerate", "--goods", 1, "--levels", 2).out == "{}\t{0}\n0\t0\n0\t1\n"
    assert len(cli("enumerate", "--goods", 2, "--order-types", "--json").json["functions"]) == 12


def test_listing_loads_nothing_heavy():
    program = (
        "import sys, atexit; from verified.cli import main; sys.argv[1:] = ['list'];"
        "atexit.register(lambda: print({'z3', 'numpy', 'rich', 'hypothesis'} & set(sys.modules)));"
        "main()"
    )
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "theorem-4.5-repaired" in said
    assert said.endswith("set()\n")


def test_every_public_name_can_be_imported():
    assert all(hasattr(verified, name) for name in verified.__all__)
