"""Small changes to the paper's algorithms, each of which the engines have to judge.

`python -m tests.mutation.mutants` judges all of them and prints the score.
"""

import ast
import copy
import sys
from collections import Counter
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from types import ModuleType
from unittest import mock

import verified

# The module that is changed, the claim that it serves, its agents, and the most goods.
TARGETS = [
    ("two_agents", "theorem-3.1", 2, 5),
    ("balanced_cut", "lemma-4.1", 2, 6),
    ("three_identical", "lemma-4.2", 3, 7),
    ("three_apart", "lemma-4.3", 3, 5),
    ("three_additive", "theorem-4.5-repaired", 3, 5),
    ("lumpy_ties", "theorem-4.6", 3, 5),
    ("three_monotone", "theorem-4.6", 3, 5),
    ("envy_cycles", "theorem-5.1a", 3, 4),
    ("larger_preferred", "theorem-5.2", 3, 5),
    ("many_identical", "theorem-5.4", 3, 4),
]
# These play no part in the claims above.
UNUSED = {"ends_apart", "run_by_run", "_until_a_value_rises", "fair_so_far", "blocks_by_trial"}
UNUSED |= {"blocks_by_raising", "_rises_left", "is_given", "is_content"}
UNUSED |= {"blocks_by_printed_test", "fits_level", "most_queries", "most_queries_by_runs"}

STRICTER = {ast.GtE: ast.Gt, ast.Gt: ast.GtE, ast.LtE: ast.Lt, ast.Lt: ast.LtE, ast.Eq: ast.NotEq}
FLIPPED = {ast.GtE: ast.Lt, ast.Gt: ast.LtE, ast.LtE: ast.Gt, ast.Lt: ast.GtE, ast.NotEq: ast.Eq}
OTHER_AGENT = {"cutter": "chooser", "chooser": "cutter", "second": "third", "third": "first"}


@dataclass(frozen=True)
class Mutant:
    name: str
    module: str
    source: str
    claim_id: str
    agents: int
    goods: int

    def claim(self):
        """The paper's claim, about the changed code."""
        stated = verified.paper_claims()[self.claim_id]
        function = getattr(stated.algorithm, "func", stated.algorithm)
        changed = _module(self.module, self.source)
        home = function.__module__.rpartition(".")[2]
        with mock.patch.dict(sys.modules, {changed.__name__: changed}):
            module = changed if home == self.module else _module(home, _path(home).read_text())
        algorithm = getattr(module, function.__name__)
        if function is not stated.algorithm:
            algorithm = type(stated.algorithm)(algorithm, **stated.algorithm.keywords)
        return replace(stated, id=self.name, algorithm=algorithm)


def _path(module):
    return Path(import_module(f"verified.algorithms.{module}").__file__)


def _module(name, source):
    module = ModuleType(f"verified.algorithms.{name}")
    exec(compile(source, str(_path(name)), "exec"), vars(module))
    return module


def _code(node, agents=frozenset()):
    """The nodes that do something, each with the names of the agents that are at hand there."""
    if isinstance(node, ast.FunctionDef):
        if node.name in UNUSED:
            return
        unpacked = (
            n for n in node.body if isinstance(n, ast.Assign) and "= agents" in ast.unparse(n)
        )
        agents = {each.id for n in unpacked for each in ast.walk(n) if isinstance(each, ast.Name)}
    if isinstance(node, ast.Call) and getattr(node.func, "id", None) in (
        "step",
        "case",
        "invariant",
    ):
        return
    yield node, agents
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                yield from _code(child, agents)


def _changes(node, agents):
    """Each change as its kind, the field, and the new value of the field."""
    if isinstance(node, ast.Compare):
        for kind, table in (("strictness", STRICTER), ("flipped", FLIPPED)):
            if type(node.ops[0]) in table:
                yield kind, "ops", [table[type(node.ops[0])](), *node.ops[1:]]
    if isinstance(node, ast.Slice):
        for field, sign in (("lower", ast.Add), ("upper", ast.Sub)):
            if getattr(node, field) is not None:
                yield (
                    f"off by one ({field})",
                    field,
                    ast.BinOp(getattr(node, field), sign(), ast.Constant(1)),
                )
    is_read = isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
    if is_read and node.id in agents and node.id in OTHER_AGENT:
        yield "another agent", "id", OTHER_AGENT[node.id]
    if isinstance(node, ast.Return) and isinstance(node.value, ast.Tuple):
        first, second, *rest = node.value.elts
        yield "bundles swapped", "value", ast.Tuple([second, first, *rest], ast.Load())
    if isinstance(node, ast.If):
        yield "step dropped", "test", ast.Constant(False)


def mutants():
    for module, claim_id, agents, goods in TARGETS:
        tree = ast.parse(_path(module).read_text())
        for node, at_hand in list(_code(tree)):
            for kind, field, value in _changes(node, at_hand):
                with mock.patch.object(node, field, value):
                    source = ast.unparse(ast.fix_missing_locations(copy.deepcopy(tree)))
                name = f"{module}:{node.lineno}:{node.col_offset} {kind}"
                yield Mutant(name, module, source, claim_id, agents, goods)


def judge(mutant, *, most_goods=99, seconds=120, jobs=None):
    """A mutant "meets the spec" if two engines say so. One that loops for ever times out."""
    claim, goods = mutant.claim(), range(min(mutant.goods, most_goods) + 1)
    scope = {"goods": goods, "agents": mutant.agents, "timeout": seconds, "jobs": jobs}
    for engine, levels in (
        ("symbolic", None),
        ("exhaustive", 3 if claim.utilities.additive else 2),
    ):
        report = verified.check(claim, engine=engine, levels=levels, **scope)
        if "timed out" in (report.results[-1].reason or ""):
            return "timed out"
        if report.verdict != "holds":
            agreed = report.verdict == "refuted" and engine == "symbolic"
            return (
                "refuted" if agreed else f"{engine}: {report.verdict} {report.results[-1].reason}"
            )
    return "meets the spec"


if __name__ == "__main__":
    score = Counter()
    for each in mutants():
        outcome = judge(each)
        score[outcome] += 1
        print(f"{each.name}: {outcome}", flush=True)
    print(f"{score.total()} mutants: {dict(score)}")
    sys.exit(bool(score.keys() - {"refuted", "meets the spec", "timed out"}))
