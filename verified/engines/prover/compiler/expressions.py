"""The rule for each form of expression, and for the targets of an assignment."""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from verified.engines.inspection import is_plain
from verified.engines.prover.compiler import (
    attributes,
    builtin_rules,
    comparing,
    constants,
    containers,
    iteration,
    scopes,
    sequences,
)
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.scopes import Scope
from verified.engines.prover.compiler.values import (
    NONE,
    Constant,
    Items,
    Iterator,
    Kind,
    Number,
    One,
    Row,
    Sequence,
    Text,
    Value,
    Visitor,
    guarded,
    row,
    truth,
)
from verified.terms import language as terms
from verified.terms.language import FALSE, TRUE, Term, not_

OPERATORS: dict[type, Callable[..., object]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod, ast.Pow: operator.pow,
    ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.BitXor: operator.xor,
    ast.LShift: operator.lshift, ast.RShift: operator.rshift, ast.MatMult: operator.matmul,
    ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le,
    ast.Gt: operator.gt, ast.GtE: operator.ge, ast.Is: operator.is_, ast.IsNot: operator.is_not,
}  # fmt: skip


def evaluate(c: Context, scope: Scope, node: ast.expr) -> Value:
    found = _value(c, scope, node)
    if c.stating and not c.members and isinstance(found, Number) and found.kind is Kind.BOOL:
        for part in terms.conjuncts(found.term) if scope.line_of(node) else ():
            if part not in c.sources:
                c.sources[part] = ast.unparse(node), scope.line_of(node)
    return found


def _value(c: Context, scope: Scope, node: ast.expr) -> Value:
    def value(part: ast.expr | None) -> Value:
        return NONE if part is None else evaluate(c, scope, part)

    match node:
        case ast.Name(name):
            return scope.load(c, name)
        case ast.Constant(known):
            return constants.copied(c, known)
        case ast.Attribute(owner, name):
            return attributes.attribute(c, value(owner), name)
        case ast.Subscript(container, ast.Slice(start, stop, step)):
            return containers.slice_of(
                c, value(container), (value(start), value(stop), value(step))
            )
        case ast.Subscript(container, where):
            return c.usable(containers.item_of(c, value(container), value(where)))
        case ast.Call():
            return called(c, scope, node, value(node.func))
        case ast.BinOp(left, op, right):
            return containers.binary(c, OPERATORS[type(op)], value(left), value(right))
        case ast.UnaryOp(ast.Not(), operand):
            return truth(not_(test(c, scope, operand)))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
            signed = builtin_rules.negative if isinstance(op, ast.USub) else builtin_rules.positive
            return signed(c, value(operand))
        case ast.BoolOp(op, operands):
            return _connective(c, scope, isinstance(op, ast.And), operands, value)
        case ast.Compare(left, ops, others):
            return truth(_chain(c, value(left), list(zip(ops, others, strict=True)), value))
        case ast.IfExp(condition, then, otherwise):
            arms = scope.arms(then, otherwise)
            return c.branch(
                test(c, scope, condition), lambda: value(then), lambda: value(otherwise), arms
            )
        case ast.NamedExpr(target, given):
            assign(c, scope, target, found := value(given))
            return found
        case ast.Lambda(_, body):
            return defined(c, scope, node, partial(lambda_body, body))
        case ast.Tuple(parts) | ast.List(parts):
            return containers.new(
                c, _display(c, scope, parts, tuple if isinstance(node, ast.Tuple) else list)
            )
        case ast.Set(parts):
            return c.allocate(containers.set_of(c, _display(c, scope, parts, tuple), set))
        case ast.Dict(keys, entries) if None not in keys:
            pairs = tuple(
                One(TRUE, row((value(k), value(x)))) for k, x in zip(keys, entries, strict=True)
            )
            return c.allocate(containers.mapping_of(c, pairs, dict))
        case ast.GeneratorExp() | ast.ListComp() | ast.SetComp() | ast.DictComp():
            return _comprehension(c, scope, node)
        case ast.JoinedStr(parts):
            texts = [value(each) for each in parts]
            fixed = [each.value for each in texts if isinstance(each, Constant)]
            return Constant("".join(map(str, fixed))) if len(fixed) == len(texts) else Text()
        case ast.FormattedValue(part, conversion, style):
            return _formatted(c, value(part), conversion, value(style))
    scope.come_to(c, node)
    c.refuse(f"`{ast.unparse(node)[:40]}` has no rule; docs/proofs.md lists what may be written")


def test(c: Context, scope: Scope, node: ast.expr) -> Term:
    """Whether an expression is true, where nothing else is wanted of it."""
    if isinstance(node, ast.BoolOp):
        found = _connective(
            c, scope, isinstance(node.op, ast.And), node.values, lambda x: truth(test(c, scope, x))
        )
        return comparing.term_of(found)
    return comparing.is_true(c, evaluate(c, scope, node))


def _connective(
    c: Context, scope: Scope, both: bool, parts: list[ast.expr], value: Callable[[ast.expr], Value]
) -> Value:
    first = value(parts[0])
    if not parts[1:]:
        return first
    goes_on = comparing.is_true(c, first) if both else not_(comparing.is_true(c, first))
    if isinstance(first, Number) and first.kind is Kind.BOOL:
        first = truth(terms.truth(not both))
    rest = partial(_connective, c, scope, both, parts[1:], value)
    return c.branch(goes_on, rest, lambda: first, scope.arms(parts[1], parts[0]))


def _chain(
    c: Context,
    left: Value,
    rest: list[tuple[ast.cmpop, ast.expr]],
    value: Callable[[ast.expr], Value],
) -> Term:
    (op, node), *later = rest
    right = value(node)
    if isinstance(op, ast.In | ast.NotIn):
        found = containers.contains(c, right, left)
        found = found if isinstance(op, ast.In) else not_(found)
    else:
        found = builtin_rules.COMPARISONS[OPERATORS[type(op)]](c, left, right)
    return (
        comparing.only_if(c, found, lambda: _chain(c, right, later, value), FALSE)
        if later
        else found
    )


def _display(c: Context, scope: Scope, parts: list[ast.expr], kind: type) -> Sequence:
    found: Sequence = row((), kind)
    for part in parts:
        if isinstance(part, ast.Starred):
            more = iteration.listed(c, evaluate(c, scope, part.value), kind)
        else:
            more = row((evaluate(c, scope, part),), kind)
        found = sequences.concatenated(c, found, more)
    return found


def called(c: Context, scope: Scope, node: ast.Call, callee: Value) -> Value:
    def keywords() -> dict[str, Value]:
        return {str(each.arg): evaluate(c, scope, each.value) for each in node.keywords}

    match node.args:
        case [ast.Starred(lone)]:  # Python unpacks this one after the keywords.
            items, named = evaluate(c, scope, lone), keywords()
            given = sequences.as_row(c, iteration.listed(c, items, tuple))
        case _:
            given, named = sequences.as_row(c, _display(c, scope, node.args, tuple)), keywords()
    if given is None or any(each.arg is None for each in node.keywords):
        c.refuse("a call needs a fixed number of arguments, and no `**`; pass a list")

    def with_at_least(count: int) -> Value:
        def called() -> Value:
            return c.call(callee, *given.items[:count], **named)

        if count == len(given.items):
            return called()
        return c.branch(terms.equal(given.length, count), called, lambda: with_at_least(count + 1))

    return with_at_least(int(min(max(given.length.low, 0), len(given.items))))


def _formatted(c: Context, value: Value, conversion: int, style: Value) -> Value:
    def text(known: object, how: str | None) -> str:
        return format(
            {-1: lambda x: x, 114: repr, 115: str, 97: ascii}[conversion](known), how or ""
        )

    try:
        return constants.computed(c, text, value, style)
    except constants.NotConstant:
        if any(
            isinstance(x, Constant) and not is_plain(x.value) and type(x.value) is not float
            for x in c.contents(value)
        ):
            c.refuse("this object has no rule for being turned into text")
        if style != NONE:
            c.refuse(
                "a format may not suit a number that depends on the instance; leave out the `:`"
            )
        return Text()


def lambda_body(body: ast.expr, c: Context, scope: Scope) -> Value:
    scope.come_to(c, body)
    if any(isinstance(each, ast.Yield | ast.YieldFrom) for each in scopes.own_nodes([body])):
        c.refuse("a lambda cannot `yield` in a proof; use `def`")
    return evaluate(c, scope, body)


def defined(
    c: Context,
    scope: Scope,
    node: ast.Lambda | ast.FunctionDef,
    body: Callable[[Context, Scope], Value],
) -> Value:
    defaults = [evaluate(c, scope, each) for each in node.args.defaults]
    pairs = zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True)
    return scopes.function(
        c,
        node,
        scope,
        defaults,
        {x.arg: evaluate(c, scope, given) for x, given in pairs if given},
        body,
    )


def _comprehension(
    c: Context, outer: Scope, node: ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp
) -> Value:
    """The first iterable is evaluated at once, and the rest as the items are asked for."""
    first = iteration.source(c, evaluate(c, outer, node.generators[0].iter))
    scope = outer.inner(c, scopes.assigned_in(each.target for each in node.generators))
    c.transient.update(scope.variables.values())
    names = [
        name
        for each in node.generators
        for name in scopes.assigned_in([each.target])
        if name != "_"
    ]
    if len(set(names)) < len(names) or any(each.is_async for each in node.generators):
        c.refuse("each `for` of a comprehension needs variables of its own; rename one")

    def made() -> Value:
        if isinstance(node, ast.DictComp):
            return row((evaluate(c, scope, node.key), evaluate(c, scope, node.value)))
        return evaluate(c, scope, node.elt)

    def items(clauses: list[ast.comprehension], source: Value, visitor: Visitor) -> Items:
        def passing(tests: list[ast.expr]) -> Items:
            if not tests:
                return (
                    items(clauses[1:], evaluate(c, scope, clauses[1].iter), visitor)
                    if clauses[1:]
                    else visitor.visit(made())
                )
            passes, found = test(c, scope, tests[0]), list[Items]()

            def further() -> Value:
                found.append(passing(tests[1:]))
                return NONE

            c.branch(passes, further, lambda: NONE, scope.arms(tests[0], node))
            return guarded(passes, found[0]) if found else ()

        def visit(item: Value) -> Items:
            for name in scopes.assigned_in(each.target for each in clauses[1:]):
                scope.store(
                    c, name, scopes.unbound(name)
                )  # What an earlier item left is not followed.
            assign(c, scope, clauses[0].target, item)
            return passing(clauses[0].ifs)

        return iteration.each(c, source, replace(visitor, visit=visit))

    generator = Iterator(partial(items, node.generators, first))
    if isinstance(node, ast.GeneratorExp):
        return c.allocate(generator)
    if isinstance(node, ast.DictComp):
        return c.allocate(
            containers.mapping_of(c, iteration.each(c, generator, Visitor(iteration.itself)), dict)
        )
    return c.allocate(
        iteration.listed(c, generator, list)
        if isinstance(node, ast.ListComp)
        else containers.set_of(c, generator, set)
    )


def assign(c: Context, scope: Scope, target: ast.expr, value: Value | None) -> None:
    """With None, the target is deleted."""

    def given(part: ast.expr | None) -> Value:
        return NONE if part is None else evaluate(c, scope, part)

    match target:
        case ast.Name(name) if value is not None:
            scope.store(c, name, value)
        case ast.Name(name):
            scope.load(c, name)
            scope.store(c, name, scopes.unbound(name))
        case ast.Subscript(container, ast.Slice(start, stop, step)):
            holder, ends = given(container), (given(start), given(stop), given(step))
            containers.store_slice(c, holder, ends, row(()) if value is None else value)
        case ast.Subscript(container, where):
            containers.store(c, given(container), given(where), value)
        case ast.Tuple(parts) | ast.List(parts) if value is not None:
            unpacked = c.cases(value, lambda each: row(_unpacked(c, each, parts)))
            assert isinstance(unpacked, Row)
            for part, item in zip(parts, unpacked.items, strict=True):
                assign(c, scope, part.value if isinstance(part, ast.Starred) else part, item)
        case _:
            c.refuse(
                f"`{ast.unparse(target)[:40]}` cannot be changed; "
                "keep the state in variables and lists"
            )


def _unpacked(c: Context, value: Value, targets: list[ast.expr]) -> tuple[Value, ...]:
    star = next((k for k, each in enumerate(targets) if isinstance(each, ast.Starred)), None)
    if star is None:
        return builtin_rules.unpacked(c, value, len(targets))
    items = iteration.listed(c, value, list)
    c.require(
        terms.at_least(sequences.length(c, items), len(targets) - 1),
        ValueError,
        "too few values to unpack",
    )
    return around_a_star(c, items, star, len(targets) - star - 1)


def around_a_star(c: Context, items: Sequence, before: int, after: int) -> tuple[Value, ...]:
    """So many first and last items, and a list of those between them."""
    stop = sequences.length(c, items) - after
    middle = c.allocate(
        sequences.sliced(
            c, items, terms.number(before), terms.larger(stop, terms.ZERO) if after else None
        )
    )
    first = (sequences.item(c, items, terms.number(k)) for k in range(before))
    return (*first, middle, *(sequences.item(c, items, stop + k) for k in range(after)))
