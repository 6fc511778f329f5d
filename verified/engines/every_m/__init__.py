"""Proves a claim for every number of goods, from its code. docs/proofs.md says why it is sound."""

from verified.engines.every_m.verdict import obligations, prove

__all__ = ["obligations", "prove"]
