"""Lines of goods as terms: their size, their members, their order and their additive value."""
