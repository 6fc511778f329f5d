import random
import re

import pytest

from tests.helpers import additive_agents, has
from verified import EF1
from verified.division.interview import Interview
from verified.model.named_values import Valuations


class People:
    def __init__(self, agents, goods, patience=10**6):
        dice = random.Random(0)
        self.rows = [[dice.randint(1, 99) for _ in range(goods)] for _ in range(agents)]
        self.patience, self.asked, self.told = patience, 0, []

    def answer(self, prompt):
        if self.asked == self.patience:
            raise KeyboardInterrupt
        self.asked += 1
        who, runs = re.search(r"P(\d), what is .*goods? (.*) worth", prompt).groups()
        ends = [run.split("-") for run in runs.split(", ")]
        return str(sum(sum(self.rows[int(who)][int(e[0]) - 1 : int(e[-1])]) for e in ends))

    def divide(self, path, additive=False):
        names = [f"P{i}" for i in range(len(self.rows))]
        question = Valuations(names, range(1, len(self.rows[0]) + 1), [], additive)
        return Interview(question, path, None, self.answer, self.told.append).conduct(None)[1]


@pytest.mark.parametrize(
    ("agents", "additive", "most"), [(2, False, 26), (3, True, 201), (3, False, 2784)]
)
def test_1400_goods_take_few_questions(tmp_path, agents, additive, most):
    people = People(agents, 1400)
    bundles = people.divide(tmp_path / "answers.json", additive)
    assert has(EF1, additive_agents(*people.rows), bundles)
    assert people.asked <= most
    assert not people.told


def test_an_interrupted_run_goes_on_and_asks_nothing_twice(tmp_path):
    whole, tired, rested = People(2, 1400), People(2, 1400, patience=9), People(2, 1400)
    with pytest.raises(KeyboardInterrupt):
        tired.divide(tmp_path / "answers.json")
    assert rested.divide(tmp_path / "answers.json") == whole.divide(tmp_path / "other.json")
    assert tired.asked + rested.asked == whole.asked


def test_a_contradiction_is_explained_and_asked_again(cli, file):
    asking = "allocate", "--ask", file("goods.txt", "sofa\nlamp\nrug\nurn\n"), "--agents", "Ann,Bob"
    ran = cli(*asking, typed="10\nmuch\n-1\n5\n11\nundo\n5\n")
    assert ran.code == 3
    assert "Ann, what is the set of goods 1-2 (sofa .. lamp) worth to you?" in ran.err
    assert "not a number" in ran.err
    assert "cannot be negative" in ran.err
    assert "you said: the set of goods 1-2 (sofa .. lamp) is worth 10" in ran.err
    assert "Stopped with 2 answers" in ran.err
    assert cli(*asking[:-1], "Ann,Cy").code == 2
    finished = cli(*asking, "--json", typed="3\n9\n1\n2\n")
    assert finished.json["allocation"] == {"Ann": ["sofa", "lamp"], "Bob": ["rug", "urn"]}


def test_many_additive_people_are_asked_little_told_how_far_they_are_and_can_pause(tmp_path):
    whole, tired, rested = People(4, 1400), People(4, 1400, patience=13), People(4, 1400)
    bundles = whole.divide(tmp_path / "whole.json", additive=True)
    assert has(EF1, additive_agents(*whole.rows), bundles)
    assert whole.asked <= 60
    assert whole.told[:2] == [f"{k} of roughly 38 questions are answered." for k in (0, 10)]
    with pytest.raises(KeyboardInterrupt):
        tired.divide(tmp_path / "answers.json", additive=True)
    assert rested.divide(tmp_path / "answers.json", additive=True) == bundles
    assert tired.asked + rested.asked == whole.asked
    assert rested.told[1] == "13 of roughly 38 questions are answered."
