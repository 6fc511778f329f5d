"""Dividing real goods with the algorithms that have been checked. See docs/allocating.md."""
