"""Check fair-division algorithms: a smallest counterexample, a bounded check, or a proof.

`__init__.pyi` lists the public names. Each is imported when it is first used, so stating a claim
loads neither z3 nor numpy, and the pytest plugin loads nothing.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
