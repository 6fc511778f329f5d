"""Propositions 3.2 and 3.3 and Theorems 3.4, 3.5 and 5.5: what no algorithm can do."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import comb

from verified import EF, EF1, EFX, Additive, Agent, Binary, Bundle, Monotone, ceil_log2
from verified.algorithms.asking_everything import envy_free_split, greedy_cut_and_choose, splits
from verified.algorithms.envy_cycles import good_by_good, run_by_run
from verified.algorithms.halving_game import fools_whoever_asks_less
from verified.algorithms.lower_bounds import AllAlike, Halving, NearlyEqual, UnequalHalves
from verified.algorithms.two_agents import cut_and_choose
from verified.listing import MOST_GOODS, LowerBound, holds


def _some_split_ties(agents: Sequence[Agent], goods: Bundle) -> bool:
    return any(agents[0].value(one) == agents[0].value(other) for one, other in splits(goods))


def _finds_a_split(agents: Sequence[Agent], goods: Bundle) -> bool:
    return envy_free_split(agents, goods) is not None


theorem_5_5 = LowerBound(
    id="theorem-5.5",
    about="EF1 for binary agents needs floor(n/2) log2(m/n) queries",
    agents=range(2, 5),
    utilities=Binary,
    identical=False,
    wanted=EF1,
    decides=False,
    # Each pair of agents has to be narrowed down to n goods, and a query at best halves them.
    queries=lambda m, n: n // 2 * ceil_log2(-(-m // n)),
    goods=range(2, MOST_GOODS + 1),
    adversary=Halving,
    game=fools_whoever_asks_less,
    opponents=(good_by_good, run_by_run),
)

proposition_3_2 = replace(
    theorem_5_5,
    id="proposition-3.2",
    about="EF1 for two identical binary agents needs log2(m/2) queries",
    agents=range(2, 3),
    identical=True,
    adversary=partial(Halving, identical=True),
    opponents=(cut_and_choose, good_by_good),
)

# With no goods there is nothing to ask, so the statement needs m >= 2.
proposition_3_3 = LowerBound(
    id="proposition-3.3",
    about="Deciding EF for identical monotone agents needs C(m, m/2) queries",
    agents=range(2, 3),
    utilities=Monotone,
    identical=True,
    wanted=EF,
    decides=True,
    queries=lambda m, n: comb(m, m // 2),
    goods=range(2, MOST_GOODS + 1, 2),
    adversary=UnequalHalves,
    opponents=(_some_split_ties,),
)

theorem_3_4 = replace(
    proposition_3_3,
    id="theorem-3.4",
    about="Deciding EF for identical additive agents needs m queries",
    utilities=Additive,
    queries=lambda m, n: m,
    adversary=NearlyEqual,
    opponents=(_finds_a_split, _some_split_ties),
)

theorem_3_5 = replace(
    theorem_3_4,
    id="theorem-3.5",
    about="EFX for identical additive agents needs (m - 1)/2 queries",
    wanted=EFX,
    decides=False,
    queries=lambda m, n: (m - 1) // 2,
    goods=range(1, MOST_GOODS + 1, 2),
    adversary=AllAlike,
    opponents=(greedy_cut_and_choose,),
)

_TOO_MANY = "6 goods allow too many sequences of queries"

LISTED = [
    holds(proposition_3_2, prove=True, encoding=(8, 16), adversary=(32, 256)),
    holds(proposition_3_3, why_bounded=_TOO_MANY, encoding=(4, 4), adversary=(6, 10)),
    holds(theorem_3_4, why_bounded=_TOO_MANY, encoding=(4, 4), adversary=(6, 12)),
    holds(theorem_3_5, encoding=(7, 7), adversary=(15, 101)),
    holds(
        theorem_5_5,
        prove=True,
        encoding=({2: 6, 3: 6, 4: 5}, {2: 9, 3: 9, 4: 7}),
        adversary=(12, 64),
    ),
]
