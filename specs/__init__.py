"""What the paper claims of the algorithms. Each module's `LISTED` enters them in the table."""

ORDER = (
    "definitions",
    "blocks_asked",
    "two_agents",
    "balanced_cut",
    "three_identical",
    "three_apart",
    "three_additive",
    "three_monotone",
    "envy_cycles",
    "larger_preferred",
    "many_identical",
    "round_robin",
    "asking_everything",
    "lower_bounds",
    "weighted_halving",
    "weighted_picking",
)
