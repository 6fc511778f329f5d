"""What algorithms, specs and engines all speak of. Nothing here imports a solver."""
