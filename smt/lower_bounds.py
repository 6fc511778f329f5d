"""The paper's adversaries, as conditions on the utilities that they answer by."""

from collections.abc import Sequence
from fractions import Fraction

from verified import Agent, Bundle, all_of, subsets
from verified.encoding import Asked, GameEncoding


def halving(agents: Sequence[Agent], goods: Bundle, asked: Asked) -> bool:
    """Theorem 5.5: the answer is 2 if the set has half of G_i or more, and else 0."""
    candidates = {pair: set(goods) for pair in range(len(agents) // 2)}
    answers = []
    for agent, bundle in asked:
        pair, value = agent // 2, agents[agent].value(bundle)
        if pair not in candidates:
            answers.append(value == 0)
        elif len(candidates[pair]) <= 2:
            answers.append(value == len(candidates[pair] & set(bundle)))
        elif 2 * len(candidates[pair] & set(bundle)) >= len(candidates[pair]):
            answers.append(value == 2)
            candidates[pair] &= set(bundle)
        else:
            answers.append(value == 0)
            candidates[pair] -= set(bundle)
    return all_of(answers)


def _no_tie(agent: Agent, goods: Bundle) -> bool:
    return all_of(agent.value(part) != agent.value(goods - part) for part in subsets(goods))


def larger_is_better(agents: Sequence[Agent], goods: Bundle, asked: Asked) -> bool:
    """Proposition 3.3: a larger set is worth more, and the halves are otherwise arbitrary."""
    u, parts = agents[0].value, list(subsets(goods))
    by_size = all_of(u(one) < u(other) for one in parts for other in parts if one.size < other.size)
    return all_of([by_size, _no_tie(agents[0], goods)])


def close_to_the_size(agents: Sequence[Agent], goods: Bundle, asked: Asked) -> bool:
    """Theorem 3.4: each answer is within delta of the size, and none forces two sides to tie."""
    delta = Fraction(1, goods.size**goods.size * 2)
    gaps = [agents[0].value(part) - part.size for part in subsets(goods)]
    return all_of(
        [*(all_of([-delta < gap, gap < delta]) for gap in gaps), _no_tie(agents[0], goods)]
    )


def the_size(agents: Sequence[Agent], goods: Bundle, asked: Asked) -> bool:
    """Theorem 3.5: a set of s goods is said to be worth s."""
    return all_of(agents[0].value(bundle) == bundle.size for _, bundle in asked)


GAMES = [
    GameEncoding("proposition-3.2", halving),
    GameEncoding("proposition-3.3", larger_is_better, adaptive=False),
    GameEncoding("theorem-3.4", close_to_the_size, adaptive=False),
    GameEncoding("theorem-3.5", the_size),
    GameEncoding("theorem-5.5", halving),
]
