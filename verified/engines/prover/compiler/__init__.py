"""From Python's syntax tree to a program. The user's code is read, and never run.

What is known is computed, and what is not becomes program. An operation that has no rule here
becomes a check that fails, so a proof has to show that no run comes to it.
"""
