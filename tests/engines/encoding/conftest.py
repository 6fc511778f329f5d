import pytest

from verified import EF1, Additive, claim
from verified.engines.encoding import Encoding


@pytest.fixture
def claimed():
    """Makes a claim with no code behind it, by default EF1 for two additive agents."""

    def make(**given):
        named = {"id": "toy", "agents": 2, "utilities": Additive, "ensures": [EF1], **given}
        return claim(**named)(lambda *_: None)

    return make


@pytest.fixture
def divide_and_choose():
    """Agent 0 makes any split that is EF1 for her, and agent 1 takes a part that she prefers."""

    def steps(text):
        cutter, chooser = text.agents
        cuts = [text.bundle(text.line[:k]) for k in range(len(text.line) + 1)]
        parts = text.split(
            "parts",
            text.goods,
            2,
            lambda *parts: text.satisfies(EF1, [cutter, cutter], parts),
            lambda: [(left, text.goods - left) for left in cuts],
        )
        text.ask(2)
        return text.arrange("picks", parts, lambda x, y: chooser.value(y) >= chooser.value(x))

    return Encoding("toy", steps)
