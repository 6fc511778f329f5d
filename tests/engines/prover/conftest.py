import sys

import pytest

from verified.engines.net import Catch
from verified.engines.prover import refuting
from verified.engines.prover.witnesses import Witnesses

sys.setrecursionlimit(20_000)


@pytest.fixture
def alone(monkeypatch):
    """The prover is on trial by itself: no sample, witness or search for an instance helps it."""
    monkeypatch.setattr(Catch, "cast", lambda self, *_, **__: setattr(self, "samples", 1))
    monkeypatch.setattr(Witnesses, "gather", lambda *_: None)
    for search in ("among_few_goods", "from_the_model"):
        monkeypatch.setattr(refuting, search, lambda *_: None)
