"""Proportional and maximin shares, and bundles that groups share.

Amanatidis, Birmpas and Markakis, "Comparing Approximate Relaxations of Envy-Freeness", IJCAI 2018.
Feige, Sapir and Tauber, "A Tight Negative Example for MMS Fair Allocations", WINE 2021.
Gölz and Yaghoubizade, "Fair Division Among Couples and Small Groups", AAAI 2026.
"""

from verified import (
    EF1,
    MMS,
    PROP1,
    Additive,
    all_of,
    allocations,
    always,
    approximate_MMS,
    exists,
    implies,
)


@always(agents=3, utilities=Additive)
def ef1_implies_shares(agents, goods):
    """Amanatidis et al.: EF1 gives PROP1, and 1/n of the maximin share."""
    shares = PROP1, approximate_MMS(1 / len(agents))
    return all_of(
        implies(EF1.holds(agents, bundles), share.holds(agents, bundles))
        for bundles in allocations(goods, len(agents))
        for share in shares
    )


maximin_shares = exists(
    id="maximin_shares",
    about="All can get their maximin share. For 9 goods this is false, by Feige et al.",
    agents=3,
    utilities=Additive,
    ensures=MMS,
)

three_couples = exists(
    id="three_couples",
    about="Three couples have an EF1 allocation. This is false, by Gölz and Yaghoubizade",
    agents=6,
    groups=[(0, 1), (2, 3), (4, 5)],
    utilities=Additive,
    ensures=EF1,
)
