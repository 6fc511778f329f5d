"""Every path of an algorithm at one size. The symbolic and the exhaustive engine share this.

They differ only in their `Space`: how a set of utility functions is held and narrowed.
"""
