"""The steps of the paper as z3 formulas, written from its text alone."""
