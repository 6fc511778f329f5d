"""Turns a claim's code into formulas: for every number of goods, or merged for one size.

Each layer uses only those before it: `lines`, `solving`, `run`, `values`, `rules`, `proof`.
docs/proofs.md says why it is sound.
"""

from verified.engines.reader.verdict import check_merged, is_readable, prove, prove_for_any_agents

__all__ = ["check_merged", "is_readable", "prove", "prove_for_any_agents"]
