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
    "beam_search",
    "weighted_halving",
    "weighted_picking",
)

# The claims that `verified paper` gives a row: the paper's in its order, and then our own.
STATEMENTS = (
    *("footnote-blocks", "definition-2.1", "footnote-nonmonotone"),
    *("theorem-3.1", "proposition-3.2", "proposition-3.3"),
    *("theorem-3.4", "theorem-3.4-upper", "theorem-3.5", "theorem-3.5-upper"),
    *("lemma-4.1", "lemma-4.2", "remark-end-goods", "remark-two-apart", "lemma-4.3", "lemma-4.4"),
    *("theorem-4.5", "theorem-4.6"),
    *("theorem-5.1a", "theorem-5.1b", "theorem-5.2", "lemma-5.3", "theorem-5.4", "theorem-5.5"),
    "appendix-a",
    *("beam-search", "round-robin", "weighted-halving", "weighted-picking"),
)
