"""The random engine: is the code right on large instances? Its best verdict is `tested`."""
