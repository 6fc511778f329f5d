"""The subset of Python that is read from its source, and how it is rewritten to call the rules.

The arms of an `if` and the body of a loop become inner functions. Those end with None, or with a
signal: ("return", value), ("break", None) or ("continue", None). All else is run by Python itself.
"""

from __future__ import annotations

import ast
import copy
from collections.abc import Iterable, Iterator
from types import FunctionType, ModuleType
from typing import Any

from verified.engines.inspection import builds_sets, everything_named, reachable
from verified.engines.rewriting import Rewriter, counter_of, hook, name, parameters, thunk
from verified.model.source import shown_path
from verified.model.syntax import codes, definition

_STATEMENTS = (
    *(ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Expr, ast.Pass, ast.Assert, ast.Raise),
    *(ast.If, ast.Match, ast.For, ast.While, ast.Break, ast.Continue, ast.Return),
    *(ast.FunctionDef, ast.Nonlocal, ast.Delete),
)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_EXPRESSIONS = (
    *(ast.Name, ast.Constant, ast.Attribute, ast.Subscript, ast.Slice, ast.Starred, ast.Call),
    *(ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.Compare, ast.IfExp, ast.Lambda, *_COMPREHENSIONS),
    *(ast.Tuple, ast.List, ast.Set, ast.Dict, ast.JoinedStr, ast.FormattedValue),
)
_REWRITES = {
    "Try": "`try`; test for the case with `if`",
    "With": "`with`; move it out of the algorithm",
    "Yield": "`yield`; build a list and return it",
    "YieldFrom": "`yield`; build a list and return it",
    "NamedExpr": "`:=`; assign on a line of its own",
    "Global": "`global`; pass the value as an argument",
    "ClassDef": "`class`; keep the state in lists and numbers",
}
_SCOPES = (ast.FunctionDef, ast.Lambda, *_COMPREHENSIONS)


def outside(function: FunctionType, tree: ast.AST) -> str | None:
    """The first construct that is not allowed, with its line and a rewrite."""
    for node in ast.walk(tree):
        if isinstance(node, ast.stmt | ast.expr) and not isinstance(
            node, _STATEMENTS + _EXPRESSIONS
        ):
            what = _REWRITES.get(type(node).__name__, f"`{type(node).__name__}`; do without it")
            place = f"{shown_path(function.__code__.co_filename)}:{node.lineno}"
            return f"{place}: {function.__name__} is not read from its source, for it has {what}"
    return None


def reaches_into_containers(*roots: object) -> bool:
    """Whether C code could get at what Python itself keeps in a list or a set.

    A symbolic one keeps nothing there, so such code is given none.
    """
    for each in everything_named(roots):
        home = each.__name__ if type(each) is ModuleType else getattr(each, "__module__", None)
        if type(each) in (set, frozenset) or home in ("heapq", "_heapq"):
            return True
    return any(_names_a_raw_container(each) for each in reachable(roots))


def _names_a_raw_container(function: FunctionType) -> bool:
    tree = definition(function.__code__)
    if tree is None or outside(function, tree):
        names = {name for code in codes(function.__code__) for name in code.co_names}
        return builds_sets(function) or ("list" in names and bool(names & set(vars(list))))
    nodes = list(ast.walk(tree))
    harmless: list[ast.AST] = [n.func for n in nodes if isinstance(n, ast.Call)]
    for node in nodes:
        typed = getattr(node, "annotation", None) or getattr(node, "returns", None)
        harmless += ast.walk(typed) if typed else ()
    return any(
        (isinstance(n, ast.Name) and (n.id == "frozenset" or (n.id == "set" and n not in harmless)))
        or (isinstance(n, ast.Attribute) and (n.attr == "keys" or ast.unparse(n.value) == "list"))
        for n in nodes
    )


def _own(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """The nodes of one scope."""
    for node in nodes:
        yield node
        if not isinstance(node, _SCOPES):
            yield from _own(ast.iter_child_nodes(node))


def _assigned(nodes: Iterable[ast.AST]) -> list[str]:
    found = (
        node.id
        if isinstance(node, ast.Name)
        else getattr(node, "name", getattr(node, "rest", None))
        for node in _own(nodes)
        if isinstance(node, ast.FunctionDef | ast.pattern)
        or (isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load))
    )
    return sorted({each for each in found if each})


def _at(place: Any, source: str, **parts: Any) -> list[Any]:
    """Statements from a template, in which a name in capitals stands for some others."""

    class Fill(ast.NodeTransformer):
        def visit_Expr(self, node: ast.Expr) -> Any:
            return parts.get(getattr(node.value, "id", "")) or self.generic_visit(node)

        def visit_Name(self, node: ast.Name) -> Any:
            return parts.get(node.id, node)

    tree = ast.parse(source)
    for node in ast.walk(tree):
        node.__dict__.update(
            dict.fromkeys(("lineno", "end_lineno"), place.lineno), col_offset=0, end_col_offset=0
        )
    return list(Fill().visit(tree).body)


class Reading(Rewriter):
    def __init__(self, function: FunctionType, *, joining: bool) -> None:
        super().__init__(function)
        self._joining, self._depth, self._mentions = joining, 0, list[ast.Name]()

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        outer, self._depth = (self._depth, self._mentions), 0
        shared = [each for n in _own(node.body) if isinstance(n, ast.Nonlocal) for each in n.names]
        own = [each for each in _assigned(node.body) if each not in shared]
        self._mentions = [n for n in ast.walk(node) if isinstance(n, ast.Name)] + list(
            map(name, shared)
        )
        self.generic_visit(node)
        self._depth, self._mentions = outer
        head = (
            f"nonlocal {', '.join(shared)}\n" * bool(shared) + f"if 0: {' = '.join([*own, '0'])}\n"
        )
        # A variable whose value a rule has dropped is unbound. That is no fault of the code.
        guarded = "try: BODY\nexcept NameError as _error_: _hooks_.unbound(_error_)"
        node.body = _at(node, head + guarded, BODY=node.body)
        return node

    def visit_Nonlocal(self, node: ast.Nonlocal) -> ast.AST:
        return ast.copy_location(ast.Pass(), node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return self.generic_visit(ast.copy_location(plain, node))

    def visit_Return(self, node: ast.Return) -> Any:
        value = self.visit(node.value or ast.Constant(None))
        return _at(node, 'return "return", VALUE' if self._depth else "return VALUE", VALUE=value)

    def visit_Break(self, node: ast.Break | ast.Continue) -> Any:
        return _at(node, f"return {type(node).__name__.lower()!r}, None")

    visit_Continue = visit_Break

    def visit_If(self, node: ast.If) -> Any:
        if not self._joining:
            return self.generic_visit(node)
        scratch = self._scratch(node)
        block = self._block("_arms_", [node], lambda: [self.generic_visit(node)])
        signal = hook("joined", name("_arms_"), scratch)
        return [
            block,
            *_at(node, f"_signal_ = SIGNAL\nif _signal_: {self._pass_on}", SIGNAL=signal),
        ]

    def visit_For(self, node: ast.For | ast.While) -> Any:
        scratch, promise, counter = self._scratch(node), self.promise(node), counter_of(node)
        if isinstance(node, ast.For):
            start = self.visit(node.iter)
            binding = ast.copy_location(ast.Assign([node.target], name("_item_")), node.target)
            head = self._block("_head_", [binding], lambda: [self.visit(binding)], "_item_")
        else:
            start = ast.Constant(None)
            head = self._block(
                "_head_", [node.test], lambda: _at(node, "return TEST", TEST=self.visit(node.test))
            )
        body = self._block("_body_", node.body, lambda: self._all(node.body))
        parts = name("_head_"), name("_body_"), promise, counter, scratch, node.lineno
        signal = (
            hook("for_loop", start, *parts)
            if isinstance(node, ast.For)
            else hook("while_loop", *parts)
        )
        returned = f"elif _signal_[0] == 'return': {self._pass_on}"
        ending = f"_signal_ = SIGNAL\nif not _signal_: ELSE\n{returned}"
        return [
            head,
            body,
            *_at(node, ending, SIGNAL=signal, ELSE=self._all(node.orelse) or [ast.Pass()]),
        ]

    visit_While = visit_For

    def visit_IfExp(self, node: ast.IfExp | ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        return ast.copy_location(hook("joined", thunk(node)), node)

    visit_BoolOp = visit_IfExp

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        where: Any = node.slice
        if not isinstance(node.ctx, ast.Load) or isinstance(where, ast.Tuple):
            return node
        if isinstance(where, ast.Slice):
            where = hook("between", *(getattr(where, end) for end in ("lower", "upper", "step")))
        return ast.copy_location(hook("item", node.value, where), node)

    def visit_List(self, node: ast.List | ast.Set) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node, ast.List) and not isinstance(node.ctx, ast.Load):
            return node
        listed = ast.List(node.elts, ast.Load())
        return ast.copy_location(hook("collected", type(node).__name__, listed), node)

    visit_Set = visit_List

    def visit_ListComp(self, node: Any) -> ast.AST:
        self.generic_visit(node)
        kind, (first, *others) = type(node).__name__.removesuffix("Comp"), node.generators
        plain = copy.deepcopy(node)
        if kind == "Set":
            plain = ast.ListComp(plain.elt, plain.generators)
        items, plain.generators[0].iter = first.iter, name("_items_")
        general: list[Any] = []
        if not others and isinstance(first.target, ast.Name):
            element = ast.Tuple([node.key, node.value], ast.Load()) if kind == "Dict" else node.elt
            test = ast.BoolOp(ast.And(), [ast.Constant(True), *first.ifs])
            general = [
                thunk(element, first.target.id),
                thunk(test, first.target.id) if first.ifs else None,
            ]
        return ast.copy_location(
            hook("comprehension", kind, items, thunk(plain, "_items_"), *general), node
        )

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp

    @property
    def _pass_on(self) -> str:
        return "return _signal_" if self._depth else "return _signal_[1]"

    def _all(self, statements: list[ast.stmt]) -> list[Any]:
        return list(self.generic_visit(ast.Module(statements, [])).body)  # type: ignore[attr-defined]

    def _block(self, title: str, nodes: list[Any], rewritten: Any, *given: str) -> ast.AST:
        names = _assigned(nodes)
        self._depth += 1
        head = f"def {title}():\n " + f"nonlocal {', '.join(names)}\n " * bool(names)
        [block] = _at(nodes[0], f"{head}BODY", BODY=rewritten())
        self._depth -= 1
        block.args = parameters(*given)
        return block  # type: ignore[no-any-return]

    def _scratch(self, node: ast.stmt) -> tuple[str, ...]:
        """The variables that only this statement uses, and that it seems to set before it does."""
        inside = [each for each in ast.walk(node) if isinstance(each, ast.Name)]
        elsewhere = {each.id for each in self._mentions if each not in inside}
        first: dict[str, bool] = {}
        for each in _own([node]):
            for part in (
                [getattr(each, "value", None), getattr(each, "target", None)]
                if isinstance(each, ast.Assign | ast.AugAssign)
                else ()
            ):
                first |= {
                    n.id: False
                    for n in (ast.walk(part) if part else ())
                    if isinstance(n, ast.Name) and n.id not in first
                }
            if isinstance(each, ast.Name):
                first.setdefault(each.id, isinstance(each.ctx, ast.Store))
        return tuple(key for key, stored in first.items() if stored and key not in elsewhere)
