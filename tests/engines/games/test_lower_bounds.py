from dataclasses import replace
from itertools import product

import pytest

import verified
from tests.helpers import additive_agents, has
from verified import EF, EF1, Additive, Binary, Bundle, Property, optimal, paper_claims, play
from verified.algorithms.asking_everything import greedy_cut_and_choose
from verified.algorithms.null_space import unnoticed_change
from verified.engines import games
from verified.model.errors import Undecided
from verified.running.catalogue import game_encodings


def guesses(answer, queries):
    def decide(agents, goods):
        for part in list(verified.subsets(goods))[::-1][:queries]:
            agents[0].value(part)
        return answer

    return decide


def one_look(agents, goods):
    half = goods[: goods.size // 2]
    line = goods if agents[0].value(half) > 0 else goods[::-1]
    return [line[turn :: len(agents)] for turn in range(len(agents))]


@pytest.mark.parametrize(
    ("bound", "algorithm", "goods", "agents"),
    [
        ("proposition-3.2", one_look, 64, 2),
        ("theorem-5.5", one_look, 64, 4),
        ("theorem-5.5", one_look, 64, 3),
        ("theorem-3.5", one_look, 9, 2),
        *(("proposition-3.3", guesses(answer, 19), 6, 2) for answer in (True, False)),
        *(("theorem-3.4", guesses(answer, 5), 6, 2) for answer in (True, False)),
    ],
)
def test_each_adversary_catches_an_algorithm_that_asks_too_little(bound, algorithm, goods, agents):
    game = play(bound, algorithm, goods=goods, agents=agents)
    assert game.queries < game.bound
    assert game.fooled is not None


def test_a_correct_algorithm_is_forced_and_not_fooled():
    game = play("theorem-3.5", greedy_cut_and_choose, goods=31)
    assert (game.fooled, game.queries >= game.bound) == (None, True)


def test_an_unnoticed_change_is_unnoticed():
    asked = [Bundle(each) for each in ([0, 1], [1, 2], [0, 2, 3])]
    change = unnoticed_change(asked, Bundle(range(4)))
    assert any(change.values())
    assert [sum(change[good] for good in each) for each in asked] == [0, 0, 0]
    assert unnoticed_change([*asked, Bundle([3])], Bundle(range(4))) is None


@pytest.mark.parametrize(
    ("name", "goods", "too_many"),
    [
        ("proposition-3.2", 4, 3),
        ("theorem-3.4", 2, 3),
        ("theorem-3.5", 3, 4),
        ("proposition-3.3", 2, 4),
    ],
)
def test_a_bound_that_is_too_high_does_not_hold(name, goods, too_many):
    bound, encoding = paper_claims()[name], game_encodings()[name]
    assert games.check(bound, encoding, 2, goods).verdict == "holds"
    with pytest.raises(Undecided, match="no utilities make"):
        games.check(replace(bound, queries=lambda m, n: too_many), encoding, 2, goods)


@pytest.mark.parametrize(
    ("name", "goods"),
    [("theorem-3.5", 7), pytest.param("proposition-3.2", 16, marks=pytest.mark.deep)],
)
def test_the_largest_sizes(name, goods):
    assert verified.check(name, goods=goods).verdict == "holds"


def depth_and_output(node, rows):
    if not hasattr(node, "then"):
        return 0, node
    depth, output = depth_and_output(node.then[sum(rows[node.agent][g] for g in node.bundle)], rows)
    return depth + 1, output


def test_an_optimal_tree_is_right_on_every_profile_and_within_the_bounds():
    best, depths = optimal(Binary, EF1, goods=4), []
    for rows in product(product(range(2), repeat=4), repeat=2):
        depth, bundles = depth_and_output(best.tree, rows)
        depths.append(depth)
        assert has(EF1, additive_agents(*rows), bundles)
    assert best.lower_bounds["theorem-5.5"] <= max(depths) == best.queries == 2
    assert best.queries <= best.upper_bounds["theorem-3.1"]


def test_symmetry_is_used_only_if_the_property_treats_goods_alike():
    last = Property(
        "agent 0 gets the last good if she wants it",
        lambda agents, b: (agents[0].value(b.goods[-1:]) > 0) == (b.goods[-1] in b[0]),
    )
    best = optimal(Binary, last, goods=4, identical=True)
    assert (best.queries, list(best.tree.bundle)) == (1, [3])


def test_deciding_ef_on_a_finite_class():
    assert optimal(Additive, EF, goods=4, levels=4, identical=True, decide=True).queries == 4
    with pytest.raises(verified.InputError, match="--decide"):
        optimal(Binary, EF, goods=1)
