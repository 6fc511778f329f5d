"""Proves a claim for every number of goods, or checks one size as one formula.

    Python source ── compiler ──► program ──► obligations ──► z3

`witnesses.py` runs the program beside the Python. docs/proofs.md says why a proof is sound.
"""

from verified.engines.prover.verdict import (
    check_merged,
    is_within_the_subset,
    proof_of,
    prove,
    shown,
)

__all__ = ["check_merged", "is_within_the_subset", "proof_of", "prove", "shown"]
