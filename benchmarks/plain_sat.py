"""EFX for three monotone agents as plain clauses: the yardstick for existence claims."""

import sys
from itertools import combinations, count, permutations, product

from pysat.solvers import Cadical195


def has_counterexample(goods: int, agents: int = 3, removed: int = 1) -> bool:
    """With no good `removed` it is about EF."""
    sets, numbers, solver = range(1 << goods), count(1), Cadical195()
    below = {}
    for i in range(agents):
        for a, b in combinations(sets, 2):
            below[i, a, b] = next(numbers)
            below[i, b, a] = -below[i, a, b]
            if a & b == a:
                solver.add_clause([below[i, a, b]])
        for a, b, c in combinations(sets, 3):
            cycle = [below[i, a, b], below[i, b, c], below[i, c, a]]
            solver.add_clause(cycle)
            solver.add_clause([-each for each in cycle])
    for good in range(goods - 1):
        solver.add_clause([below[0, 1 << good, 2 << good]])
    for owners in product(range(agents), repeat=goods):
        bundles = [sum(1 << g for g in range(goods) if owners[g] == i) for i in range(agents)]
        trimmed = (
            (i, bundles[i], bundles[j] ^ removed << g)
            for i, j in permutations(range(agents), 2)
            for g in range(goods)
            if owners[g] == j
        )
        solver.add_clause([below[each] for each in trimmed if each[1] != each[2]])
    return bool(solver.solve())


if __name__ == "__main__":
    print("refuted" if has_counterexample(int(sys.argv[1])) else "holds")
