"""Each law is applied to random terms, and evaluated on random real instances."""

import inspect
import random
from dataclasses import replace

import pytest

import verified as v
from tests.helpers import mostly_deep, stated
from verified.engines.prover.compiler.claims import setting_of
from verified.engines.prover.obligations import laws
from verified.engines.prover.obligations.known import Known
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.interpreter import Evaluator
from verified.engines.sampling.drawing import drawn_instance
from verified.terms import language as terms
from verified.terms.language import GOODS, INT, NUMBERS, Symbol, number

CLASSES = [v.Additive, v.Monotone, v.Binary, v.LargerPreferred, v.Chores, v.Mixed]
CLASSES += [v.integers_up_to(3), v.k_valued(2)]


class Terms:
    """Random terms over one instance, whose variables have random values."""

    def __init__(self, seed, utilities):
        self.dice = dice = random.Random(seed)
        claim, goods = stated(lambda *_: (), utilities=utilities), dice.randrange(6)
        self.setting = setting_of(claim, 2, dice.choice([None, goods]))
        values = {Symbol("k"): dice.randrange(-2, 8) for _ in range(3)}
        for _ in range(2):
            held = dice.sample(range(goods), dice.randint(0, goods))
            values[Symbol("own", GOODS, 0)] = v.Bundle(held)
        self.variables = [each() for each in values]
        if self.setting.goods.constant is None:
            values[self.setting.goods.data] = goods
        given = {symbol: lambda value=value: value for symbol, value in values.items()}
        self.table, entries = Symbol("table"), dice.choice([[2, 0, 1], [1, 1, 2], [0, 1, 5]])
        given[self.table] = lambda place: entries[place % 3]
        self.value = Evaluator(drawn_instance(claim, 2, goods, dice), given)

    def one_of(self, depth, leaves, *others):
        return self.dice.choice([*leaves, *others] if depth else leaves)()

    def whole(self, depth=2):
        known = [x for x in (*self.variables, self.setting.goods) if x.sort == INT]
        whole, line = lambda: self.whole(depth - 1), lambda: self.line(depth - 1)
        return self.one_of(
            depth,
            [lambda: self.dice.choice(known), lambda: number(self.dice.randrange(-1, 5))],
            lambda: whole() + whole(),
            lambda: whole() - 1,
            lambda: ex.size(line()),
            lambda: ex.element(line(), whole()),
            lambda: ex.position(line(), whole()),
            lambda: self.bound(ex.least, line(), self.keys),
            lambda: self.dice.choice([ex.quotient, ex.remainder])(whole(), self.variables[0]),
            lambda: ex.log(whole()),
            self.search,
        )

    def search(self):
        place = terms.placeholder()
        return ex.search(self.whole(0), self.whole(0), place, self.test_of(place))

    def bound(self, binder, line, body):
        member = ex.member_of(line)
        return binder(line, member, body(member))

    def keys(self, member):
        return [self.worth(ex.single(GOODS, member)), number(0) - member][: self.dice.randint(1, 2)]

    def test_of(self, member):
        if self.dice.random() < 0.5:
            return terms.less(self.worth(ex.single(GOODS, member)), self.worth(self.line(0)))
        return terms.at_least(member, self.whole(0))

    def worth(self, line):
        return ex.utility(line, number(self.dice.randrange(2)))

    def line(self, depth=2):
        known = [x for x in self.variables if x.sort == GOODS]
        whole, line = lambda: self.whole(depth - 1), lambda: self.line(depth - 1)
        return self.one_of(
            depth,
            [
                lambda: self.dice.choice(known),
                lambda: ex.interval(GOODS, self.whole(0), self.whole(0)),
                lambda: ex.single(GOODS, self.whole(0)),
            ],
            lambda: ex.concatenation(line(), line()),
            lambda: ex.window(line(), whole(), whole()),
            lambda: ex.reverse(line()),
            lambda: ex.without(line(), whole()),
            lambda: self.bound(ex.filtered, line(), self.test_of),
            lambda: self.bound(ex.ranked, line(), self.keys),
            lambda: terms.ite(self.test_of(whole()), line(), line()),
        )

    def measure(self):
        line = self.line()
        numbers = ex.interval(NUMBERS, self.whole(0), self.whole(0))
        total = self.bound(ex.total, self.dice.choice([line, numbers]), lambda x: x + self.whole(0))
        return self.dice.choice([self.worth(line), self.worth(line), ex.size(line), total])

    def sums(self):
        """Sums within sums, one of which reads a table that may or may not be a permutation."""
        places = ex.interval(NUMBERS, number(0), number(3))

        def nested(at):
            def inner(i):
                return self.bound(
                    ex.total, places, lambda j: terms.larger(i, at(j) + self.whole(0))
                )

            return self.bound(ex.total, places, inner)

        def order(total):
            return self.table if self.dice.random() < 0.5 else None

        counted = ex.size(self.bound(ex.filtered, places, self.test_of))
        gap = nested(lambda j: j) - self.dice.choice([nested(self.table), counted])
        return laws.term_by_term(places, gap, order)

    def laws(self):
        """Those of the terms as they are written, and as they are unfolded."""
        setting, line, whole = self.setting, self.line, self.whole
        measure = self.dice.choice(
            [ex.utility(self.variables[-1], number(0)), ex.size(self.variables[-1])]
        )
        parts = ex.partition(line(1), [line(1), line(1)])
        every = self.bound(ex.every, line(), self.test_of)
        roots = [whole(), whole(), self.measure(), ex.has(line(), whole()), parts, every]
        roots += [ex.position(line(), whole()), ex.weight(whole(0)), ex.inverse(self.worth(line()))]
        found = terms.subterms([*roots, *map(Definitions(setting).unfold, roots)], set())
        found = [x for x in found if not x.loose and not x.placeholders]
        for term in found:
            yield from laws.about(setting, term)
            yield from laws.details(setting, term)
            if term.op == "all":
                yield from (laws.witness(term), laws.instance(term, whole()))
            if term.op == "search":
                yield laws.bisection(term, self.dice.randrange(4))
            if term.op == "partition":
                yield laws.counted(setting, term)
            if term.op == "position":
                yield from [laws.ascending(term)] if term.args[0].op == "sorted" else ()
                yield laws.equals_for_equals(term, self.variables[0], whole(0))
            for other in (x for x in found if x.op == term.op == "log"):
                yield laws.of_two_logs(term, other)
            for other in (x for x in found if x.op == term.op == "remainder"):
                yield laws.of_two_remainders(term, other)
        for law in (laws.monotone, laws.same_members, laws.larger_is_better):
            yield law(setting, measure, line(1), line(1))
        yield laws.additive(setting, measure, line(1), [line(1), line(1)])
        yield laws.next_member(setting, measure, line(), whole(0), whole(0))
        yield laws.one_by_one(setting, measure, line(), range(self.dice.randrange(7)))
        yield laws.good_by_good(setting, ex.utility(line(), number(0)))
        yield laws.of_two_ranks(*(ex.values_above(line(1), whole(0)) for _ in range(2)))
        yield from laws.about(setting, ex.values_above(line(1), number(0)))
        yield self.sums()
        yield laws.of_two_multiples(whole(0), whole(0), whole(0))


@pytest.mark.parametrize("batch", mostly_deep(range(20), 0))
@pytest.mark.parametrize("utilities", CLASSES, ids=lambda each: each.name)
def test_every_law_is_true(utilities, batch):
    for seed in range(60 * batch, 60 * batch + 60):
        made = Terms(seed, utilities)
        assert [law.name for law in made.laws() if not made.value(law.test, {})] == [], seed


def test_the_laws_of_another_class_are_found_false():
    def broken(seed):
        made = Terms(seed, v.Mixed)
        made.setting = replace(made.setting, utilities=v.Additive)
        return {law.name for law in made.laws() if not made.value(law.test, {})}

    assert set().union(*map(broken, range(60))) == {"monotone"}


def test_no_law_is_left_out():
    public = {
        name for name, x in vars(laws).items() if getattr(x, "__module__", "") == laws.__name__
    }
    through_about = {"signed", "empty", "placed"}
    not_laws = {"Law", "sign", "is_additive", "counts"}
    wanted = {x for x in public if x[0] != "_"} - not_laws - through_about
    assert [x for x in wanted if f"laws.{x}" not in inspect.getsource(Terms)] == []


@pytest.mark.parametrize("batch", mostly_deep(range(20), 0))
@pytest.mark.parametrize("utilities", CLASSES[:2], ids=lambda each: each.name)
def test_unfolding_keeps_the_value_of_a_term_and_its_bounds_are_true(utilities, batch):
    for seed in range(400 * batch, 400 * batch + 400):
        made = Terms(seed, utilities)
        tests = [terms.at_least(made.whole(1), made.whole(1)) for _ in range(4)]
        known = Known(made.setting, [x if made.value(x, {}) else terms.not_(x) for x in tests])
        known.hear(())
        for term in (whole := made.whole(3), made.line(3), made.measure()):
            for definitions in (Definitions(made.setting), known.definitions):
                assert made.value(definitions.unfold(term), {}) == made.value(term, {}), seed
        assert whole.low <= made.value(whole, {}) <= whole.high, seed
