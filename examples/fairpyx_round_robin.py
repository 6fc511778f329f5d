"""fairpyx's round robin, checked as it is. It needs `pip install fairpyx`."""

from fairpyx.algorithms import round_robin

from verified import EF1, Additive, claim, from_fairpyx

theirs = claim(agents=2, utilities=Additive, ensures=EF1)(from_fairpyx(round_robin))
