"""From what must be shown to questions for the solver, with the axioms that they need."""
