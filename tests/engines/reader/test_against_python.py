"""With the values fixed, the reader's terms allow what Python returns, and nothing else."""

import random
import runpy

import pytest

from tests.engines.reader.programs import Writer
from tests.helpers import additive_agents, mostly_deep, stated
from verified import Bundle, Property, all_of
from verified.engines.reader.proof import Attempt
from verified.model.errors import Undecided

SEEDS = mostly_deep(range(600), 0, 1, 3, 4, 5, 6, 8, 9, 10, 12, 13, 14)


def follows(program, rows, wanted):
    def pinned(agents, goods):
        return all_of(
            agent.value([good]) == value
            for agent, row in zip(agents, rows, strict=True)
            for good, value in enumerate(row)
        )

    claim = stated(program, assuming=pinned, ensures=Property("as in Python", wanted))
    try:
        return Attempt(claim, 2, len(rows[0]), {}, keeping=False).prove() is not None
    except Undecided as undecided:
        return False if "could not be shown" in str(undecided) else undecided


@pytest.mark.parametrize("seed", SEEDS)
def test_a_generated_program_means_what_it_does_in_python(seed, tmp_path):
    dice, path = random.Random(seed), tmp_path / "generated.py"
    path.write_text(Writer(dice).source())
    program, size = runpy.run_path(str(path))["program"], dice.choice([2, 3, 3])
    rows = [[dice.randrange(3) for _ in range(size)] for _ in range(2)]
    try:
        returned = tuple(map(tuple, program(additive_agents(*rows), Bundle(range(size)))))
    except (ValueError, IndexError):
        assert follows(program, rows, lambda agents, bundles: True) is False
        return

    def same(agents, bundles):
        return all_of(got == Bundle(real) for got, real in zip(bundles, returned, strict=True))

    assert follows(program, rows, same) is True
    assert follows(program, rows, lambda agents, bundles: not same(agents, bundles)) is False


@pytest.mark.parametrize("where", [slice(1), slice(-2), slice(1, 2), slice(-1, None)], ids=str)
def test_a_slice_of_a_sorted_list_has_the_value_of_its_goods(where):
    start, stop, rows = where.start, where.stop, [[4, 1, 2], [0, 0, 0]]
    worth = sum(sorted(rows[0])[where])

    def program(agents, goods):
        u = agents[0].value
        ranked = sorted(goods, key=lambda good: u([good]))
        return (goods, []) if u(ranked[start:stop]) == worth else ([], goods)

    assert follows(program, rows, lambda agents, bundles: bundles[0].size == 3) is True
    assert follows(program, rows, lambda agents, bundles: bundles[0].size == 0) is False
