"""Which laws to tell the solver next. Nothing here is trusted: it only calls those of `laws.py`.

A model makes the facts true for certain reasons. Only the terms among those reasons are *relevant*,
and only they get laws. The cheap laws come first; each stage adds more, once the last has run dry.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from enum import Enum
from fractions import Fraction
from functools import cache, partial, reduce
from itertools import combinations, permutations

from verified.engines.prover.obligations import laws, matching, products
from verified.engines.prover.obligations.generation import Fact
from verified.engines.prover.obligations.laws import Law
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions, applied
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import BINDERS, BOOL, GOODS, INT, NUMBERS, TRUE, ZERO, Term, number

_MEASURES = ("size", "utility", "total")
_PICKS = ("witness", "least", "element")
_CLOSED = BINDERS | {"witness", "probes", "partition"}
_MATCHED = 24
_MENDED = 2
"""How many laws a value gets in one step. More make the next model dearer to find."""


FEW = 3


class Effort(Enum):
    """How many stages of laws are tried, and how many laws, and how many fresh starts z3 gets."""

    NO_LAWS = 0, 0, 1
    LEAST = 1, 120, 1
    USUAL = 2, 800, 2
    NO_GOODS = 2, 801, 2
    LONGER = 4, 1600, 3
    BRIEF = 4, 400, 1
    SMALL = 5, 4000, 1
    FULL = 5, 5000, 8


class Instances:
    """Keeps the laws that have been made, for many questions need the same."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions, self.setting = definitions, definitions.setting
        self.about = cache(self._about)
        self.details = cache(lambda term: tuple(laws.details(self.setting, term)))
        self.instance, self.witness, self.ascending = (
            cache(laws.instance),
            cache(laws.witness),
            cache(laws.ascending),
        )
        self.body = cache(lambda each, member: definitions.unfold(body_at(each, member)))
        self.of_sums = cache(self._of_sums)
        self.triggers = cache(partial(matching.triggers, definitions))
        self.made = cache(lambda law, *arguments: law(self.setting, *arguments))

    def _about(self, term: Term) -> tuple[Law, ...]:
        # That m picks cover m goods is the pigeonhole principle, which takes z3 for ever.
        if term.op == "partition" and self.setting.goods.constant and _mentions(term, ("least",)):
            return (laws.counted(self.setting, term),)
        return tuple(laws.about(self.setting, term))

    def _of_sums(self, gap: Term) -> list[Law]:
        """The laws that may show the sums in a gap not to be negative."""
        by_line = defaultdict(list)
        for k, part in terms.summands(gap)[0]:
            inner = part.args[0] if part.op == "real" else part
            if inner.op == "total" or (inner.op == "size" and inner.args[0].op == "filter"):
                by_line[(inner if inner.op == "total" else inner.args[0]).args[0]].append((k, part))
        tables = _tables_in(gap)[:1]

        def order(total: Term) -> terms.Symbol | None:
            plain = total.op == "total" and not _tables_in(total)
            return (
                tables[0] if tables and plain and not _mentions(total.args[1], ("total",)) else None
            )

        return [
            laws.term_by_term(line, terms.linear(gap.sort, parts), order)
            for line, parts in by_line.items()
            if (line.sort == NUMBERS and parts[1:]) or any(x.op != "size" for _, x in parts)
        ]

    def at_once(self, term: Term) -> tuple[Law, ...]:
        """The laws that a term gets before the solver has said anything of it."""
        return self.about(term)[: 1 if term.op in ("utility", "total") else None]


@terms.remembered
def _mentions(term: Term, ops: tuple[str, ...]) -> bool:
    return term.op in ops or any(_mentions(each, ops) for each in term.args)


@terms.remembered
def _tables_in(term: Term) -> list[terms.Symbol]:
    """Those through which an innermost sum reads a bundle at its member."""
    if term.op == "apply" and term.sort == GOODS and term.args and term.args[0].op == "apply":
        table = term.args[0]
        return [table.data] * ([(x.op, x.data) for x in table.args] == [("bound", 0)])
    args = term.args[1:] if term.op == "total" else () if term.op in _CLOSED else term.args
    nested = [each for each in args if _mentions(each, ("total",))] if term.op == "total" else ()
    return [x for each in nested or args for x in _tables_in(each)]


@terms.remembered
def multiplies(term: Term) -> bool:
    return (term.op in ("product", "quotient") and term.sort == INT) or any(
        map(multiplies, term.args)
    )


@terms.remembered
def functions_in(term: Term) -> frozenset[Term]:
    """The utility functions whose values it compares, apart from those that only pick a bundle."""
    if (
        term.op in ("utility", "values_above")
        or term.sort in (GOODS, NUMBERS)
        or term.op in ("search", "least", "witness")
    ):
        return frozenset(term.args[1:] if term.op in ("utility", "values_above") else ())
    picks = term.op == "ite" and term.sort != BOOL and not (term.loose and term.high == 1)
    return frozenset().union(*map(functions_in, term.args[picks:]))


def _mentions_at_the_top(test: Term) -> bool:
    """Whether it has a quantifier, other than in the definition of a number or a line."""
    return test.op == "all" or (test.sort == BOOL and any(map(_mentions_at_the_top, test.args)))


@terms.remembered
def speaks_of_goods(term: Term) -> bool:
    """Other than as whole bundles, of which only the values are compared."""
    if term.op == "utility" and term.args[0].op == "apply":
        return False
    return term.sort == GOODS or any(map(speaks_of_goods, term.args))


def _shift(member: Term) -> float:
    """To step along a list can go on for ever, so each further step is dearer."""
    return 2 * max(abs(terms.summands(member)[1]) - 1, 0)


class Search:
    """The laws for one goal."""

    def __init__(
        self,
        instances: Instances,
        tests: list[Term],
        facts: Iterable[Fact],
        effort: Effort,
        is_hidden: Callable[[Term], bool],
        *,
        few: int | None,
        is_exact: bool,
    ) -> None:
        """The last test denies the goal. If it `is_exact`, all values of a model must be sound."""
        self.is_exact = is_exact
        self.instances, self.facts, self.is_hidden = instances, facts, is_hidden
        self.here, self.denial = terms.and_(*tests), tests[-1]
        self.stages, self.most, _ = effort.value
        self.few, self.ignores_goods = few, effort is Effort.NO_GOODS
        """A bound on m and n, if only small instances are asked about."""
        known = instances.setting.goods.constant
        self.goods: int | None = self.few if known is None else known
        self.setting, self.unfold, self.has = (
            instances.setting,
            instances.definitions.unfold,
            instances.definitions.has,
        )
        self.stage, self.steps, self.given = 3 * bool(self.few), 0, 0
        self.again = False
        self.in_order = bool(self.few) or not self.setting.utilities.additive
        """Whether the starts of a line are compared, which z3 finds hard, or only stretches."""
        self.matched: dict[Term, dict[Term, float]] = defaultdict(dict)
        """The members at which each quantifier over many numbers was applied, with their depths."""
        self.between: dict[Law, tuple[Term, ...]] = {}
        """The laws that relate several terms, and those terms."""

    def next(self, model: Model, told: Collection[Term]) -> tuple[list[Law], list[Term]]:
        """New laws, and terms of which the next model must tell."""
        self.steps, self.model, is_corrected = self.steps + 1, model, False
        if self.setting.agents.constant is None and len(model.atoms) > self.most + 400:
            return [], []  # From here on each model takes seconds, and no proof has come of it.
        while self.stage < self.stages and self.steps < self.most // 10 and self.given < self.most:
            self.again = False
            step = _Step(self, self.model, told)
            if step.new or step.mentioned:
                self.given += len(step.new)
                return list(step.new), list(step.mentioned)
            if self.again:
                continue
            found = self.model if is_corrected else products.corrected(self.model, step.seen)
            if isinstance(found, Law):
                return [found], []
            self.model, is_corrected = found, found is not self.model
            if not is_corrected:
                self.stage, self.in_order = self.stage + self.in_order, True
        return [], []


class _Step:
    def __init__(self, search: Search, model: Model, told: Collection[Term]) -> None:
        self.search, self.model, self.told, self.stage = search, model, told, search.stage
        self.instances, self.setting, self.unfold = search.instances, search.setting, search.unfold
        self.new: dict[Law, None] = {}
        self.mentioned: dict[Term, None] = {}
        self.seen: dict[Term, None] = {}
        self.atoms: dict[str, dict[Term, None]] = defaultdict(dict)
        self.members: dict[str, dict[Term, float]] = {GOODS: {}, NUMBERS: {}}
        """The terms at which quantifiers are tried, each with how many instances have led to it."""
        self.true: dict[Term, float] = {}
        self.read: dict[matching.Read, dict[Term, float]] = defaultdict(dict)
        self.depth, self.of_a_fact = 0.0, False
        self.is_the_goal, self.nested = True, set[Term]()
        self.sums: list[Law] = []
        self.visit(search.denial)
        self.is_the_goal = False
        self.of_the_goal = set(self.true)
        for law in self.sums:
            self.apply(law)
        self.depth = 1.0 * (self.setting.agents.constant is None)
        self.visit(search.here)
        self.of_a_fact = True
        for each in search.facts:
            late = self.setting.agents.constant is None and _mentions_at_the_top(each.body)
            if not each.is_minor or self.stage >= (
                2 if late else self.setting.agents.constant is not None
            ):
                self.visit(self.unfold(each.test))
        for atom in list(model.atoms) if search.is_exact else ():
            if atom.op in (*_MEASURES, "has", "position"):
                self.visit(atom)
        self.instantiate()
        self.plain = set(self.members[GOODS])
        for law, related in list(search.between.items()):
            if all(each in self.seen for each in related):
                self.apply(law)
        self.instantiate(late=True)
        self.match()
        self.relate()

    def apply(self, law: Law, *, if_broken: bool = False) -> None:
        test = self.unfold(law.test)
        if test in self.told:
            self.visit(test)
        elif test is not TRUE and not (if_broken and self.model(test)):
            self.new[law] = None

    def visit(self, term: Term) -> None:
        if term in self.seen:
            return
        self.seen[term] = None
        op, args, model = term.op, term.args, self.model
        if op == "and" and model(term) == 0:
            false = [each for each in args if model(each) == 0]
            args = (
                min(
                    false,
                    key=lambda each: (each not in self.seen, _mentions(each, ("all", "partition"))),
                ),
            )
        elif op == "ite" and (test := model(args[0])) is not None:
            args = (args[0], args[1 if test else 2])
        elif op in _CLOSED or (op == "nonnegative" and term in model.atoms):
            args = ()
        for each in args:
            self.visit(each)
        if op == "nonnegative" and args and self.is_the_goal and not self.search.few:
            self.sums += self.instances.of_sums(
                terms.scaled(args[0], -1) if model(term) else args[0]
            )
        for read, at in matching.reads(term):
            self.read[read].setdefault(at, self.depth)
        if op == "single":
            self.name(term.sort, args[0])
        elif op == "without":
            self.name(term.sort, args[1])
        elif term in model.atoms:
            self.atom(term)

    def name(self, sort: str, member: Term) -> None:
        self.members[sort].setdefault(member, self.depth)

    def atom(self, term: Term) -> None:
        op, args = term.op, term.args
        if op != "product" and self.search.is_hidden(term):
            return
        if self.search.ignores_goods and (op == "utility" or speaks_of_goods(term)):
            return
        self.atoms[op][term] = None
        if op == "all":
            if self.model(term):
                self.true[term] = self.depth
            else:
                depth = self.depth
                self.depth += self.of_a_fact and matching.is_over_many_numbers(args[0])
                self.apply(self.instances.witness(term))
                self.depth = depth
        elif op == "element" and args[1].op == "position":
            pass  # The solver knows which member it is.
        elif op in _PICKS:
            self.name((args[0].args[0] if op == "witness" else args[0]).sort, term)
        elif op in ("has", "position") and not (
            args[1].op == "element" and args[1].args[1].op == "position"
        ):
            self.name(args[0].sort, args[1])
        elif op in ("apply", "weight", "utility"):
            for each in args[op == "utility" :]:
                self.name(NUMBERS, each)
        if (
            op in ("apply", "remainder", "quotient")
            and term.sort == INT
            and self.stage
            and term not in (self.setting.goods, self.setting.agents)
        ):
            self.name(NUMBERS, term)
            self.name(GOODS if self.stage >= 2 else NUMBERS, term)
        for law in self.instances.about(term):
            self.apply(law, if_broken=op in ("utility", "total"))
        if (
            op == "has"
            and self.model(term)
            and (self.model(self.unfold(ex.size(args[0]))) or 0)
            < self.stage + (self.stage > 0) + 2 * (args[0].sort == NUMBERS and not self.stage)
        ):
            self.apply(laws.placed(*args))  # So that a short line cannot have many members.
        if op == "values_above":
            value = self.unfold(ex.utility(*args))
            self.visit(value) if self.model(value) is not None else self.mentioned.update(
                {value: None}
            )
        if op == "position" and args[0].op == "sorted":
            self.apply(self.instances.ascending(term))
        if op == "position" and args[1].op == "element" and args[1].args[1].op == "position":
            return
        if (
            self.stage >= 2
            or (
                op in ("log", "utility", "total")
                and (
                    self.stage or (args[0].op == "window" and args[0].args[2].constant is not None)
                )
            )
            or (op == "least" and not args[1].args and self.stage)
        ):
            for law in self.instances.details(term):
                self.apply(law, if_broken=op == "utility")
        if self.stage >= 3:
            self.exactly(term)

    def exactly(self, term: Term) -> None:
        """With these laws, a model with a fixed number of goods is a real instance."""
        goods = self.search.goods
        if goods is not None and term.op == "search":
            self.apply(
                laws.bisection(
                    term,
                    int(
                        max(min((term.args[1] - term.args[0]).high, 4 * goods + 4), 0)
                    ).bit_length(),
                )
            )
        elif (
            goods is not None
            and term.op in _MEASURES
            and term.args[0].sort == GOODS
            and term.args[0].op != "single"
        ):
            self.apply(self.instances.made(laws.one_by_one, term, term.args[0], range(goods)))
        elif self.search.few and term.op in _MEASURES and term.args[0].sort == NUMBERS:
            self.apply(
                self.instances.made(laws.one_by_one, term, term.args[0], range(self.search.few + 1))
            )

    def ends(self, line: Term, opaque: bool) -> Iterator[Term]:
        """The first and the last member of each piece of a line, as the model has it."""
        match line.op, line.args:
            case "ite", [test, then, otherwise]:
                yield from self.ends(then if self.model(test) else otherwise, opaque)
            case "append" | "reverse", _:
                yield from (end for each in line.args for end in self.ends(each, opaque))
            case "sorted", [inner, _]:
                yield from self.ends(self.unfold(inner), opaque)
            case "single", [only]:
                yield only
            case "range", _:
                start, stop = self.instances.definitions.ends(line)
                yield from (start, stop - 1)
            case _ if line.op == "window" or opaque:
                size = self.unfold(ex.size(line))
                yield from (
                    self.instances.definitions.at(line, place) for place in (ZERO, size - 1)
                )

    def candidates(self, quantifier: Term, late: bool) -> Iterable[Term]:
        line, stage = self.unfold(quantifier.args[0]), self.stage
        goods = self.search.goods
        if (
            line.op == "range"
            and line.sort == NUMBERS
            and line.high <= 8
            and line.args[0].constant is not None
        ):
            return [line.args[0] + k for k in range(int(line.high))]
        if self.search.few:
            count = max(self.search.few, goods or 0) + (line.sort == NUMBERS)
            named = self.members[NUMBERS] if line.op == "apply" and line.sort == NUMBERS else {}
            named = {} if _mentions(quantifier.args[1], ("all",)) else named
            return [*map(number, range(count)), *(x for x in named if x.op == "witness")]
        if stage >= 3 and goods is not None and line.sort == GOODS:
            return [*map(number, range(goods)), *self.members[GOODS]]
        valued = _mentions(quantifier.args[1], ("utility",))
        found = [each for each, depth in self.members[line.sort].items() if depth <= stage + 1]
        if line.op == "range" and ((line.args[1] - self.setting.agents).constant or 0) > 0:
            found += [line.args[1] - 1] * (line.sort == NUMBERS)  # As for `[*bundles, rest]`.
        if valued and late and not self.setting.utilities.additive and stage < 3:
            found = [each for each in found if each in self.plain]
        if (
            (valued and (quantifier in self.of_the_goal or stage >= 2))
            or (stage >= 1 and quantifier in self.of_the_goal)
            or stage >= 3
        ):
            found += self.ends(line, stage >= 1)
        return found

    def instantiate(self, *, late: bool = False) -> None:
        done: set[tuple[Term, Term]] = set()
        before = None
        while before != (before := (len(self.true), *map(len, self.members.values()))):
            for quantifier in list(self.true):
                line = self.unfold(quantifier.args[0])
                if self.is_matched(quantifier):
                    for member, depth in self.search.matched[quantifier].items():
                        if (quantifier, member) not in done:
                            done.add((quantifier, member))
                            self.depth, known = depth, len(self.true)
                            self.of_a_fact = quantifier not in self.of_the_goal
                            self.apply(self.instances.instance(quantifier, member))
                            own = self.of_the_goal if not self.of_a_fact else self.nested
                            own.update(list(self.true)[known:])
                    continue
                for member in self.candidates(quantifier, late):
                    if (quantifier, member) not in done:
                        done.add((quantifier, member))
                        if (
                            quantifier in self.of_the_goal and member.op != "witness"
                        ) or self.model(self.search.has(line, member)) != 0:
                            self.depth = max(
                                self.members[line.sort].get(member, 0) + 1, self.true[quantifier]
                            )
                            self.apply(self.instances.instance(quantifier, member))
        self.depth = 1

    def triggered(self, quantifier: Term) -> list[tuple[Term, float]]:
        line = self.unfold(quantifier.args[0])
        if not matching.is_over_many_numbers(line):
            depths = self.members[line.sort]
            return [(x, depths.get(x, 0)) for x in self.candidates(quantifier, late=False)]
        named, found = list(self.members[NUMBERS].items()), list[tuple[Term, float]]()
        for read, offset in (triggers := self.instances.triggers(quantifier)):
            found += [
                (
                    at - offset,
                    depth
                    + (len((at - offset).args) > 0 and offset is not ZERO) / 2
                    + _shift(at - offset),
                )
                for at, depth in self.read[read].items()
            ]
            if isinstance(read[0], Term) and read[0].op == "apply":
                found += [(x, 2) for x in self.ends(read[0], True)]
            if isinstance(read[0], tuple):
                found += [
                    (ex.position(read[0][0], x) - offset, depth)
                    for x, depth in named
                    if self.model(self.search.has(read[0][0], x)) == 1 and x.op != "element"
                ]
        if not triggers or self.stage or quantifier in self.of_the_goal:
            found += [
                (x, depth + (3 if triggers else 1) * (depth > 0 or bool(triggers)))
                for x, depth in named
            ]
            found += [(x, 2) for x in self.ends(line, False)]
        return found

    def match(self) -> None:
        """Those instances come first that are near the goal, are broken or need few new terms."""
        quantifiers = list(filter(self.is_matched, self.true))
        if not quantifiers:
            return
        model = Model(self.model.atoms, by_arguments=True)
        triggered = cache(lambda each: matching.distinct(model, self.triggered(each)))
        wanted: list[tuple[float, float, matching.Wanted]] = []
        for most in range(1, 2 * self.stage + 7):
            near = cache(lambda each: [x for x in triggered(each) if x[1] <= most])
            matcher = matching.Matcher(self.instances.definitions, self.instances.body, model, near)
            wanted = [
                (
                    cost,
                    each.depth + (0.25 if own else 1) + 0.5 * (cost > each.depth + 1 and not own),
                    each,
                )
                for quantifier in quantifiers
                for own in [quantifier in self.of_the_goal]
                for member, depth in near(quantifier)
                if member not in self.search.matched[quantifier]
                for each in matcher.wanted(
                    quantifier, member, max(depth, self.true[quantifier] - 1)
                )
                if (cost := each.depth + matcher.distance(each) / (1 + own)) <= most + 1
            ]
            if len(wanted) > _MATCHED // 4 or (most > 1 and self.new):
                break
        for _, depth, each in sorted(wanted, key=lambda each: each[0])[:_MATCHED]:
            for quantifier, member in each.path:
                self.search.matched[quantifier].setdefault(member, depth)
                self.apply(self.instances.instance(quantifier, member))
                self.search.again = True

    def is_matched(self, quantifier: Term) -> bool:
        """Whether it is over many numbers, or else stands within a fact that is."""
        if self.search.few:
            return False
        return matching.is_over_many_numbers(self.unfold(quantifier.args[0])) or (
            quantifier in self.nested and quantifier not in self.of_the_goal
        )

    def between(self, law: Law, *related: Term) -> bool:
        """Whether it is new."""
        if law in self.search.between:
            return False
        self.search.between[law] = related
        if self.unfold(law.test) in self.told:
            self.search.again = True  # It was told for an earlier goal, and is relevant only now.
        self.apply(law)
        return True

    def relate(self) -> None:
        for one, other in permutations(self.atoms["log"], 2):
            self.apply(laws.of_two_logs(one, other))
        for one, other in permutations(self.atoms["values_above"], 2):
            if self.model(one.args[1]) == self.model(other.args[1]):
                self.apply(laws.of_two_ranks(one, other))
        for one, other in permutations(self.atoms["remainder"], 2):
            if (other.args[0] - one.args[0]).constant == 1:
                self.apply(laws.of_two_remainders(one, other))
        ranked = [
            (each, function)
            for each in (*self.atoms["position"], *self.atoms["element"])
            if each.args[0].op == "sorted"
            for function in functions_in(each.args[0].args[1])
        ]
        for (each, one), (_, other) in permutations(ranked, 2):
            if one.op == "witness" != other.op and self.model(one) == self.model(other):
                self.apply(laws.equals_for_equals(each, one, other))
        multiples: dict[Term, dict[Term, None]] = defaultdict(lambda: {ZERO: None})
        for each in (x for x in self.atoms["product"] if x.sort == INT):
            for factor, *others in permutations(each.args):
                multiples[factor][reduce(terms.product, others)] = None
        for factor, cofactors in multiples.items():
            for pair in permutations(cofactors, 2):
                self.apply(laws.of_two_multiples(factor, *pair), if_broken=True)
        groups: dict[object, list[Term]] = defaultdict(list)
        for op in _MEASURES:
            for each in self.atoms[op]:
                groups[
                    op,
                    each.args[0].sort,
                    self.model(each.args[1]) if op == "utility" else each.args[1:],
                ].append(each)
        partitions = [each for each in self.atoms["partition"] if self.model(each)]
        for group in groups.values():
            if not laws.is_additive(self.setting, group[0]):
                self.order(group)
                continue
            for each in partitions:
                if each.args[0].sort == group[0].args[0].sort:
                    self.between(
                        self.instances.made(
                            laws.additive,
                            applied(group[0], each.args[0]),
                            each.args[0],
                            each.args[1:],
                        ),
                        each,
                    )
            self.along_lines(group)
            self.pieces(group if not self.search.in_order and group[0].op == "utility" else [])
            for line in (
                self.instances.definitions.measured(ex.size(group[0].args[0]))
                if self.stage and group[0].op != "size"
                else ()
            ):
                if (
                    line.op == "without"
                    and line.sort == group[0].args[0].sort
                    and self.model(self.unfold(ex.size(line))) == 0
                ):
                    self.apply(self.instances.made(laws.empty, group[0], line), if_broken=True)
            if self.stage >= 2 and not self.new:
                self.among_sets(group)
            if self.stage >= 3 and not self.search.few and group[0].op == "utility":
                for each in (x for x in group if x.args[0].op in ("apply", "filter")):
                    self.between(self.instances.made(laws.good_by_good, each), each)

    def along_lines(self, group: list[Term]) -> None:
        """The starts of one line, and single members, under an additive measure."""
        starts: dict[Term, list[Term]] = defaultdict(list)
        everything = ex.interval(GOODS, ZERO, self.setting.goods)
        singles = [each for each in group if each.args[0].op == "single"]
        for each in group:
            line = each.args[0]
            if line.op != "single" and (line.op != "range" or line.sort == GOODS):
                starts[
                    everything
                    if line.op == "range"
                    else line.args[0]
                    if line.op == "window"
                    else line
                ].append(each)
        for line, own in starts.items():
            proper = [each for each in own if each.args[0] is not line]
            self.order(own if self.search.in_order else [])
            for single in singles:
                member, has = (
                    single.args[0].args[0],
                    self.model(self.search.has(line, single.args[0].args[0])),
                )
                if has == 0 or (has is None and self.stage < 1):
                    continue
                if proper and not self.search.in_order and member.op == "witness":
                    continue
                if proper:
                    placed = member.op == "element" and member.args[0] is line
                    place = (
                        member
                        if line is everything
                        else member.args[1]
                        if placed
                        else ex.position(line, member)
                    )
                    self.between(
                        self.instances.made(
                            laws.next_member, applied(single, line), line, member, place
                        ),
                        single,
                    )
                else:
                    self.apply(self.instances.made(laws.monotone, single, single.args[0], line))

    def pieces(self, group: list[Term]) -> None:
        """A stretch of a line is worth no less than nothing, or than any one of its members."""
        if not group:
            return
        singles = [each for each in group if each.args[0].op == "single"]
        sign, measure = laws.sign(self.setting, group[0]), applied(group[0], ex.empty(GOODS))
        for line in self.instances.definitions.measured(measure) if sign else ():
            value = self.unfold(applied(measure, line))
            if line.op not in ("range", "window") or not all(
                x in self.seen for _, x in terms.summands(value)[0]
            ):
                continue
            if (worth := self.model(value)) is not None and sign * worth < 0:
                self.apply(self.instances.made(laws.signed, measure, line))
            for single in singles:
                if self.model(self.search.has(line, single.args[0].args[0])) != 0:
                    self.apply(
                        self.instances.made(laws.monotone, measure, single.args[0], line),
                        if_broken=True,
                    )

    def stretch(self, line: Term) -> tuple[Term | None, int, int] | None:
        """The line that this one is a part of, or None for the goods; and where it lies on that."""
        if line.op in ("range", "window") or line.op == "apply":
            base = None if line.op == "range" else line.args[0] if line.op == "window" else line
            size = self.model(self.setting.goods if base is None else self.unfold(ex.size(base)))
            start, stop = (0, size) if base is line else map(self.model, line.args[-2:])
            self.mentioned.update(
                {x: None for x in line.args[-2:] if base is not line and self.model(x) is None}
            )
            if start is not None and stop is not None and size is not None and line.sort == GOODS:
                return base, int(max(start, 0)), int(min(stop, size))
        return None

    def entries(self, line: Term) -> set[object]:
        """The bundles of a table that a line is made of. Two of them are seldom comparable."""
        if line.op == "ite" and (test := self.model(line.args[0])) is not None:
            return self.entries(line.args[1 if test else 2])
        if line.op == "apply":
            return {(line.data, *map(self.model, line.args))} if line.args else set()
        return {x for each in line.args if each.sort == GOODS for x in self.entries(each)}

    def holdings(self, line: Term) -> int | None:
        """Which of the named members it has, as bits."""
        found, known = 0, True
        for place, member in enumerate(list(self.members[line.sort])):
            has = self.model(test := self.search.has(line, member))
            if has is None:
                self.mentioned[test], known = None, False
            found |= bool(has) << place
        return found if known else None

    def order(self, group: list[Term]) -> None:
        """That a part is worth no more than the whole, where the model seems to deny it."""
        if len(group) < 2:
            return
        sign = laws.sign(self.setting, group[0])
        value = {each: self.model.atoms[each] * (sign or 1) for each in group}
        stretch = {each: self.stretch(each.args[0]) for each in group}
        holdings = cache(lambda each: self.holdings(each.args[0]))

        def is_a_part(one: Term, other: Term) -> bool:
            a, b = stretch[one], stretch[other]
            if a and b and a[0] is b[0]:
                return a[1] >= a[2] or b[1] <= a[1] <= a[2] <= b[2]
            if self.stage < 2 and not self.entries(one.args[0]) <= self.entries(other.args[0]):
                return False
            mine, theirs = holdings(one), holdings(other)
            return mine is not None and theirs is not None and not mine & ~theirs

        def extent(each: Term) -> int:
            found = stretch[each]
            return found[2] - found[1] if found else 0

        by_size = self.setting.utilities.by_size and not laws.is_additive(self.setting, group[0])
        sizes = {each: self.unfold(ex.size(each.args[0])) for each in group if by_size}
        self.mentioned.update({size: None for size in sizes.values() if self.model(size) is None})
        for one in group:
            cheaper = sorted((each for each in group if value[each] < value[one]), key=extent)
            given = 0
            for other in cheaper:
                lines = applied(one, ex.empty(GOODS)), one.args[0], other.args[0]
                if by_size and (self.model(sizes[one]) or 0) < (self.model(sizes[other]) or 0):
                    given += self.between(
                        self.instances.made(laws.larger_is_better, *lines), one, other
                    )
                elif is_a_part(one, other) and (sign or is_a_part(other, one)):
                    given += self.between(
                        self.instances.made(laws.monotone if sign else laws.same_members, *lines),
                        one,
                        other,
                    )
                if given >= _MENDED:
                    break

    def among_sets(self, group: list[Term]) -> None:
        """Any sets under an additive measure: those whose values the relevant terms make up."""
        measure = group[0]
        everything = [ex.interval(GOODS, ZERO, self.setting.goods)] * (
            measure.args[0].sort == GOODS
        )
        lines = dict.fromkeys(
            [
                *everything,
                *(each.args[0] for each in group),
                *self.instances.definitions.measured(measure),
            ]
        )
        sets: list[tuple[Term, int | Fraction, int]] = []
        for line in lines:
            value = self.unfold(applied(measure, line))
            if (
                line.sort == measure.args[0].sort
                and (
                    value in self.seen
                    or line in everything
                    or all(x in self.seen for _, x in terms.summands(value)[0])
                )
                and len(sets) < 40
            ):
                if self.model(value) is None:
                    self.mentioned[value] = None
                sets.append((line, self.model(value) or 0, self.holdings(line) or 0))
        if self.mentioned:
            return
        sign, given = laws.sign(self.setting, measure), 0
        for (part, small, few), (whole, large, many) in permutations(sets, 2):
            if not few & ~many and given < 4 * _MENDED:
                if sign * (large - small) < 0:
                    given += self.between(
                        self.instances.made(laws.monotone, measure, part, whole), measure
                    )
                elif few == many and small != large:
                    given += self.between(
                        self.instances.made(laws.same_members, measure, part, whole), measure
                    )
        by_members = defaultdict(list)
        for each in sets:
            by_members[each[2]].append(each)
        for (one, a, first), (other, b, second) in combinations(sets, 2) if not given else ():
            for whole, both, _ in by_members[first | second] if not first & second else ():
                if a + b != both and whole not in (one, other) and given < 4 * _MENDED:
                    given += self.between(
                        self.instances.made(laws.additive, measure, whole, (one, other)), measure
                    )
