"""Check fair-division algorithms: a smallest counterexample, a bounded check, or a proof.

The names in `__all__` are the public interface. Each is imported when it is first used, so stating
a claim loads neither z3 nor numpy, and the pytest plugin loads nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verified.api.adapters import from_fairpyx
    from verified.api.certificates import recheck
    from verified.api.checking import Interrupted, check, paper, prove, replay
    from verified.api.dividing import allocate, audit
    from verified.api.enumeration import count_functions, enumerate_functions
    from verified.api.games import Unsettled, optimal, play
    from verified.certificates.checker import Rejected
    from verified.division.dividing import Division
    from verified.engines.sampling.strategies import utility_functions
    from verified.files.counterexamples import load_counterexample, save_counterexample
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
    from verified.model.existence import exists
    from verified.model.fairness import (
        MMS,
        PROP,
        PROP1,
        Balanced,
        EF1ByEnd,
        EF1Chores,
        EFk,
        EFXPositive,
        ParetoOptimal,
        approximate_EF1,
        approximate_EFX,
        approximate_MMS,
        weighted_EF1,
    )
    from verified.model.more_classes import (
        BudgetAdditive,
        Chores,
        MatroidRank,
        Subadditive,
        Submodular,
        TwoValued,
        UnitDemand,
    )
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
    from verified.reports.report import Report
    from verified.running.catalogue import paper_claims

_LAZY = {
    "api.adapters": ("from_fairpyx",),
    "api.certificates": ("recheck",),
    "api.checking": ("Interrupted", "check", "paper", "prove", "replay"),
    "api.dividing": ("allocate", "audit"),
    "api.enumeration": ("count_functions", "enumerate_functions"),
    "api.games": ("Unsettled", "optimal", "play"),
    "certificates.checker": ("Rejected",),
    "division.dividing": ("Division",),
    "engines.sampling.strategies": ("utility_functions",),
    "files.counterexamples": ("load_counterexample", "save_counterexample"),
    "model.bundle": ("Allocation", "Bundle"),
    "model.claims": ("Claim", "claim"),
    "model.classes": (
        "Additive",
        "Binary",
        "LargerPreferred",
        "Monotone",
        "Unrestricted",
        "UtilityClass",
        "integers_up_to",
        "k_valued",
        "subsets",
    ),
    "model.conditions": ("all_of", "any_of", "every_good", "implies", "some_good"),
    "model.errors": ("InputError", "SuiteError"),
    "model.existence": ("exists",),
    "model.fairness": (
        "MMS",
        "PROP",
        "PROP1",
        "Balanced",
        "EF1ByEnd",
        "EF1Chores",
        "EFk",
        "EFXPositive",
        "ParetoOptimal",
        "approximate_EF1",
        "approximate_EFX",
        "approximate_MMS",
        "weighted_EF1",
    ),
    "model.more_classes": (
        "BudgetAdditive",
        "Chores",
        "MatroidRank",
        "Subadditive",
        "Submodular",
        "TwoValued",
        "UnitDemand",
    ),
    "model.oracle": ("Agent", "Oracle"),
    "model.primitives": ("case", "ceil_log2", "choose", "fold", "search", "step", "subroutine"),
    "model.properties": (
        "EF",
        "EF1",
        "EFX",
        "Contiguous",
        "InOrder",
        "Outcome",
        "Property",
        "max_blocks",
        "max_queries",
        "partitions",
    ),
    "model.results": ("Counterexample", "Instance", "Result", "Verdict"),
    "reports.report": ("Report",),
    "running.catalogue": ("paper_claims",),
}

__all__ = [
    "EF",
    "EF1",
    "EFX",
    "MMS",
    "PROP",
    "PROP1",
    "Additive",
    "Agent",
    "Allocation",
    "Balanced",
    "Binary",
    "BudgetAdditive",
    "Bundle",
    "Chores",
    "Claim",
    "Contiguous",
    "Counterexample",
    "Division",
    "EF1ByEnd",
    "EF1Chores",
    "EFXPositive",
    "EFk",
    "InOrder",
    "InputError",
    "Instance",
    "Interrupted",
    "LargerPreferred",
    "MatroidRank",
    "Monotone",
    "Oracle",
    "Outcome",
    "ParetoOptimal",
    "Property",
    "Rejected",
    "Report",
    "Result",
    "Subadditive",
    "Submodular",
    "SuiteError",
    "TwoValued",
    "UnitDemand",
    "Unrestricted",
    "Unsettled",
    "UtilityClass",
    "Verdict",
    "all_of",
    "allocate",
    "any_of",
    "approximate_EF1",
    "approximate_EFX",
    "approximate_MMS",
    "audit",
    "case",
    "ceil_log2",
    "check",
    "choose",
    "claim",
    "count_functions",
    "enumerate_functions",
    "every_good",
    "exists",
    "fold",
    "from_fairpyx",
    "implies",
    "integers_up_to",
    "k_valued",
    "load_counterexample",
    "max_blocks",
    "max_queries",
    "optimal",
    "paper",
    "paper_claims",
    "partitions",
    "play",
    "prove",
    "recheck",
    "replay",
    "save_counterexample",
    "search",
    "some_good",
    "step",
    "subroutine",
    "subsets",
    "utility_functions",
    "weighted_EF1",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _LAZY.items():
            if name in names:
                globals()[name] = getattr(import_module(f"verified.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'verified' has no attribute {name!r}")

    def __dir__():
        return sorted(__all__)
