"""The small language that code is compiled to: its parts, its meaning, and its text."""
