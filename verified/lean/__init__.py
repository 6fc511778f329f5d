"""Proofs for Lean's kernel. Only `translation.py` and `statement.py` decide what a file says."""
