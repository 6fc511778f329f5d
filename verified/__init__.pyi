from . import notions as notions
from .api.adapters import from_fairpyx as from_fairpyx
from .api.allocating import allocate as allocate, audit as audit
from .api.certificates import recheck as recheck
from .api.checking import (
    Interrupted as Interrupted,
    check as check,
    paper as paper,
    prove as prove,
    replay as replay,
)
from .api.enumeration import (
    count_functions as count_functions,
    enumerate_functions as enumerate_functions,
)
from .api.games import optimal as optimal, play as play
from .certificates.checker import Rejected as Rejected
from .division.confirming import Division as Division
from .engines.sampling.strategies import utility_functions as utility_functions
from .files.counterexamples import (
    load_counterexample as load_counterexample,
    save_counterexample as save_counterexample,
)
from .model.allocations import allocations as allocations, best_allocation as best_allocation
from .model.axiomatic_classes import (
    BudgetAdditive as BudgetAdditive,
    Chores as Chores,
    MatroidRank as MatroidRank,
    Mixed as Mixed,
    Subadditive as Subadditive,
    Submodular as Submodular,
    Superadditive as Superadditive,
    Supermodular as Supermodular,
    Ternary as Ternary,
    TwoValued as TwoValued,
    UnitDemand as UnitDemand,
)
from .model.bundle import Allocation as Allocation, Bundle as Bundle
from .model.claims import Claim as Claim, always as always, claim as claim
from .model.classes import (
    Additive as Additive,
    Binary as Binary,
    LargerPreferred as LargerPreferred,
    Monotone as Monotone,
    Unrestricted as Unrestricted,
    UtilityClass as UtilityClass,
    integers_up_to as integers_up_to,
    k_valued as k_valued,
    subsets as subsets,
    values_above as values_above,
)
from .model.conditions import (
    all_of as all_of,
    any_of as any_of,
    every_good as every_good,
    implies as implies,
    some_good as some_good,
)
from .model.errors import InputError as InputError, SuiteError as SuiteError, Unsettled as Unsettled
from .model.existence import exists as exists
from .model.fairness import (
    EQ1 as EQ1,
    EQX as EQX,
    MMS as MMS,
    PROP as PROP,
    PROP1 as PROP1,
    WEF as WEF,
    WEF1 as WEF1,
    WEFX as WEFX,
    WMMS as WMMS,
    WPROP as WPROP,
    WPROP1 as WPROP1,
    Balanced as Balanced,
    EF1ByEnd as EF1ByEnd,
    EF1Chores as EF1Chores,
    EF1Mixed as EF1Mixed,
    EFk as EFk,
    EFXChores as EFXChores,
    EFXPositive as EFXPositive,
    ParetoOptimal as ParetoOptimal,
    approximate_EF1 as approximate_EF1,
    approximate_EFX as approximate_EFX,
    approximate_MMS as approximate_MMS,
    weighted_EF1 as weighted_EF1,
)
from .model.oracle import Agent as Agent, Oracle as Oracle
from .model.primitives import (
    case as case,
    ceil_log2 as ceil_log2,
    choose as choose,
    fold as fold,
    invariant as invariant,
    note as note,
    search as search,
    step as step,
    subroutine as subroutine,
)
from .model.properties import (
    EF as EF,
    EF1 as EF1,
    EFX as EFX,
    Contiguous as Contiguous,
    InOrder as InOrder,
    Outcome as Outcome,
    Property as Property,
    max_blocks as max_blocks,
    max_comparisons as max_comparisons,
    max_queries as max_queries,
    partitions as partitions,
)
from .model.results import (
    Counterexample as Counterexample,
    Instance as Instance,
    Result as Result,
    Verdict as Verdict,
)
from .reports.report import Report as Report
from .running.catalogue import paper_claims as paper_claims
