"""The utilities of an instance as a table, for checking by hand."""

from __future__ import annotations

from verified.model.bundle import from_mask
from verified.model.notation import set_text
from verified.model.results import Instance
from verified.model.set_functions import AdditiveUtility, MonotoneUtility


def value_table(instance: Instance) -> tuple[list[list[str]], list[str]]:
    """The rows, of which the first has the headings, and notes on the sets that they leave out."""
    utilities, notes = instance.utilities, []
    shared = len(utilities) < instance.agents
    names = ["every agent" if shared else f"agent {i}" for i in range(len(utilities))]
    additive = [each for each in utilities if isinstance(each, AdditiveUtility)]
    if len(additive) == len(utilities):
        rows = [[name, *map(str, each.values)] for name, each in zip(names, additive, strict=True)]
        return [["good", *map(str, range(instance.goods))], *rows], []
    monotone = [each for each in utilities if isinstance(each, MonotoneUtility)]
    if instance.goods > 3 and len(monotone) == len(utilities):
        masks = {mask for each in monotone for mask, _ in each.sets}
        notes.append("Any other set is worth the most that a listed subset of it is worth, or 0.")
        for name, each in zip(names, monotone, strict=True):
            if each.floors:
                floors = ", ".join(map(str, each.floors))
                notes.append(f"To {name}, sets of 0, 1, ... goods are worth at least {floors}.")
    else:
        masks = set(range(1, 1 << instance.goods))
    sets = [from_mask(mask) for mask in sorted(masks, key=lambda mask: (mask.bit_count(), mask))]
    rows = [[name, *(str(u(s)) for s in sets)] for name, u in zip(names, utilities, strict=True)]
    return [["set", *map(set_text, sets)], *rows], notes
