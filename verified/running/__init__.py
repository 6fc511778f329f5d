"""From a request to its results: finding claims, dividing the work, and watching over it."""
