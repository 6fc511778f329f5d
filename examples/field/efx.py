"""Envy-freeness up to any good.

Plaut and Roughgarden, "Almost Envy-Freeness with General Valuations", SIAM Journal on Discrete
Mathematics 34(2), 2020.
Chaudhury, Kavitha, Mehlhorn and Sgouritsa, "A Little Charity Guarantees Almost Envy-Freeness", SIAM
Journal on Computing 50(4), 2021.
"""

from verified import (
    EFX,
    Additive,
    Monotone,
    ParetoOptimal,
    Property,
    all_of,
    best_allocation,
    claim,
    exists,
)


@claim(agents=3, utilities=Monotone, identical=True, ensures=EFX)
def leximin_plus_plus(agents, goods):
    """Plaut and Roughgarden: make the worst bundle best, then largest; then the next."""
    u = agents[0].value
    return best_allocation(
        agents, goods, key=lambda bundles: sorted((u(b), len(b)) for b in bundles)
    )


efx_and_pareto_optimal = exists(
    id="efx_and_pareto_optimal",
    about="Some allocation is EFX and Pareto optimal. With zeros, this is false",
    agents=2,
    utilities=Additive,
    ensures=[EFX, ParetoOptimal],
)

SmallPool = Property(
    "a pool of under n goods", lambda agents, bundles: len(bundles.pool) < len(agents)
)
UnenviedPool = Property(
    "no envy of the pool",
    lambda agents, bundles: all_of(
        u.value(bundles[i]) >= u.value(bundles.pool) for i, u in enumerate(agents)
    ),
)

a_little_charity = exists(
    id="a_little_charity",
    agents=3,
    utilities=Monotone,
    partial=True,
    ensures=[EFX, SmallPool, UnenviedPool],
)
