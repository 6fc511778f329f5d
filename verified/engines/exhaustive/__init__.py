"""The exhaustive engine: is the code right on every small set function? It uses no solver."""
