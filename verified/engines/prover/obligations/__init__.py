"""From a program to what has to be shown of it, and on to z3."""
