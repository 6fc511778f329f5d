import pytest

from verified import Result, SuiteError, Verdict
from verified.running.agreement import require_agreement


@pytest.mark.parametrize(
    ("engine", "goods", "verdict"), [("symbolic", 3, "holds"), ("prove", None, "proved")]
)
def test_engines_that_disagree_stop_the_suite(engine, goods, verdict):
    wide = Result("claim", engine, 2, goods, Verdict(verdict))
    assert require_agreement([wide, Result("claim", "exhaustive", 2, 3, Verdict.HOLDS)]) is None
    with pytest.raises(SuiteError, match="disagree"):
        require_agreement([wide, Result("claim", "exhaustive", 2, 3, Verdict.REFUTED)])
