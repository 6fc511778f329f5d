"""The engines. Each answers one question about any claim, and knows no algorithm by name."""
