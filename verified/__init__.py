"""Check fair-division algorithms: a smallest counterexample, a bounded check, or a proof."""

from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Claim, claim
from verified.model.classes import (
    Additive,
    Binary,
    LargerPreferred,
    Monotone,
    Unrestricted,
    UtilityClass,
    integers_up_to,
    k_valued,
    subsets,
)
from verified.model.conditions import all_of, any_of, every_good, implies, some_good
from verified.model.errors import InputError, SuiteError
from verified.model.oracle import Agent, Oracle
from verified.model.primitives import case, ceil_log2, choose, fold, search, step, subroutine
from verified.model.properties import (
    EF,
    EF1,
    EFX,
    Contiguous,
    InOrder,
    Outcome,
    Property,
    max_blocks,
    max_queries,
    partitions,
)
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.model.fairness import PROP
from verified.running.catalogue import paper_claims
