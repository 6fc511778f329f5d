"""The proof rules: for joins, searches, loops, lemmas and Python's own functions."""
