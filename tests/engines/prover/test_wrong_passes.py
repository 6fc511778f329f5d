"""Code whose meaning is easy to mistake. Python decides what it gives, and the prover must agree.

A case is the body of a function that sets `found`. It runs only on 61 goods that are worth 7 each.
To claim another result must never pass, with no sample and no witness to help. To claim Python's
own is proved, unless `OUTSIDE` has the reason why it cannot be.
"""

import runpy
import textwrap
from fractions import Fraction

import pytest

import verified as v
from tests.helpers import additive_agents
from verified.engines.prover.proof import Proof
from verified.model.errors import Undecided
from verified.model.set_functions import AdditiveUtility

SIZE = 61
FILE = """
from collections import deque
from fractions import Fraction
from itertools import accumulate, combinations
import math
from verified import *

def two_closures():
    kept = [0]
    return kept.append, lambda: kept[-1]

second_is_single = Property("single", lambda agents, bundles: len(bundles[1]) == 1)
one_good = Property("one good", lambda agents, bundles: len(bundles.goods) == 1)
store, recall = two_closures()
constant = lambda x: lambda y: 0
exec("def head(items):\\n    for x in items:\\n        return x")
exec("def single(g): return [g]")
exec("def same(a, b): return a is (b or None)")
exec("def grow(n):\\n a = b = [1]\\n a *= n\\n return len(b)")
exec("def lazy(n):\\n (x for x in n)\\n return 0")
exec("def kind(n): return '{{0.__class__.__name__}}'.format(n) == 'int'")
exec("def text(n): return 'abc' % n == 'abc'")
exec('''def deal():
    loads = [0, 0]
    for _ in (0, 1):
        loads[min(range(2), key=lambda i: loads[i])] += 1
    return loads[1]''')
exec('''def back():
    a = [1]
    e = enumerate(a)
    a.append(2)
    r = [*e]
    a.pop()
    return len(r)''')
exec("def shared(f):\\n a = [1]\\n return f(a, lambda: a)")
exec("def raw(n): return b'abc' % n == b'abc'")
one, two = (always(agents=2, utilities=Additive)(lambda a, g, k=k: k) for k in (1, 2))
exec("def twice():\\n    a = [1]\\n    return a, a")

def run(agents, goods):
    u = agents[0].value
{body}
    return found

def outcome(agents, goods):
    try:
        return run(agents, goods)
    except (TypeError, ValueError, RuntimeError, NameError):
        return "fails"

@always(agents=2, utilities=Additive, steps=[])
def claimed(agents, goods):
    if goods.size != {size} or not every_good(goods, lambda g: agents[0].value([g]) == 7):
        return True
    return (outcome(agents, goods) == {expected}) == {truth}
"""

CASES = {
    "a joined list is no longer than it says": """
        rare, x = u(goods[:1]) == u(goods[1:2]) + u(goods[2:3]), [1, 2]
        if rare:
            x.append(3)
        if rare:
            x = [4, 5]
        found = len(list(combinations(x, 2)))
    """,
    "of two claims each has its own algorithm": """
        found = (one if u([0]) < 7 else two).algorithm(agents, goods)
    """,
    "a call that has no rule need not fail": """
        found = len(set(goods).difference([], goods[3:]))
    """,
    "an iterator of one branch is not used up by a trace": """
        items = iter([1, 2, 3, 4])
        if u([0]) > 5:
            next(items)
        head(items)
        found = len(list(items))
    """,
    "a trace may change a list back": "found = back()",
    "a closure of a trace has the same list": "found = shared(lambda a, f: a is f())",
    "bytes are formatted too": "found = raw(len(goods))",
    "zero has no sign": "found = math.copysign(1, abs(-0.0)) > 0",
    "an empty product is its start": """
        start = [1]
        found = math.prod([], start=start) is start
    """,
    "floats, values and fractions have no order": """
        keys = [0.1, u([0]) / 70, Fraction(1, 10)]
        found = min(range(3), key=lambda k: keys[k])
    """,
    "a branch that is not taken says nothing": """
        cheap, found = [g for g in goods if u([g]) < 7], 0
        if cheap:
            cheap.remove(cheap[0])
            found = 1 + len([g for g in cheap if u([g]) > 1])
    """,
    "nor does one that is joined": """
        dear, found = [g for g in goods if u([g]) == 7], 0
        if goods[3] not in dear:
            found = 1 + sorted(dear + [goods[3]], key=lambda g: u([g]))[0]
    """,
    "a list plus a bundle is a new object": """
        own = same = []
        own += goods[:4]
        found = len(same)
    """,
    "so is a deque plus a bundle": """
        own = same = deque()
        own += goods[:4]
        found = len(same)
    """,
    "a list is used while a loop goes through it": """
        few, found = [goods[0], goods[1], goods[2]], 0
        for _ in few:
            found += len(few + list(goods[3:])) > 0
    """,
    "a generator is used up in a comprehension": """
        values = (u([g]) for g in goods)
        found = len([g for g in goods if sum(values) == 0])
    """,
    "a key is deleted before a loop": """
        table, found = {0: 0, 1: 0, 2: 0}, 0
        del table[0]
        for key in table:
            found += 1 + table[key]
    """,
    "a set has an order of its own": "found = (goods[:0] + set(goods[::-1]))[0]",
    "and so has a literal": "found = list({24, 8, 0, 16, 32}) == list(set([24, 8, 0, 16, 32]))",
    "a view sees what a branch does": """
        table = {0: [], 1: []}
        view = table.values()
        if u(goods[:1]) > 3:
            for each in view:
                each.append(1)
        found = len(table[1])
    """,
    "a closure of the module keeps state": """
        store(5)
        found = recall()
    """,
    "a comprehension is a sequence": """
        found = 0
        match [u([g]) for g in goods]:
            case [_, *_]:
                found = 1
    """,
    "a range that is always empty has no member": """
        rest = Bundle([g for g in goods if u([g]) > 1]) - [goods[0]]
        found = any(10 // (k + len(rest)) > 0 for k in set(range(-len(rest))))
    """,
    "a tuple is joined with a tuple of itself": """
        zeros, ones = (0,) * len(goods), (1,) * len(goods)
        found = (zeros if u(goods) < 5 else (zeros, ones))[1][0]
    """,
    "`partial` is a truth": """
        found = len(allocations(goods[:2], 1, partial=2)) - len(allocations(goods[:2], 2))
    """,
    "a number is too large for a float": "found = len(goods) + 2**1024 - 2**1023 * 2",
    "a loop's state holds what is no good": """
        own = goods[:0]
        for _ in goods:
            own = Bundle([900])
        found = u(own) >= 0
    """,
    "an int divides into a float": """
        best = 49
        for g in goods:
            best = max(best, u([g]))
        found = 1 / best * best == 1
    """,
    "closures bind late": "found = list(lambda: g for g in goods[:2])[0]()",
    "lists compare in order": "found = [0] < list(goods)",
    "a fraction equals an int": "found = Fraction(6, 2) in list(goods)",
    "a fraction is no float": "found = goods.size * Fraction(1, 10) == 6.1",
    "a format can fail": 'found = len([f"{u(goods):d}"])',
    "an index takes a start": "found = list(goods).index(goods[1], 0)",
    "two lambdas share a line": "found = bool(constant(goods))",
    "a measure changes the state": """
        k, seen = goods.size, [0]
        def measure():
            seen[0] = 1
            return k
        while k > 0:
            invariant(lambda: seen[0] == 1, decreases=measure)
            k -= 1
        found = seen[0]
    """,
    "a loop leaves an object as it is": """
        first = best = []
        for g in goods:
            if u([g]) > 9:
                best = [g]
        found = best is first
    """,
    "sets have no total order": "found = sorted([{1, 3}, {2}, {1}])[0] == {1, 3}",
    "max compares as it goes": """
        def lists():
            yield (own := [1])
            yield [2]
            own[0] = 5
        found = max(lists())[0]
    """,
    "sum adds as it goes": """
        start = []
        def lists():
            yield [1]
            start.append(0)
        found = len(sum(lists(), start))
    """,
    "a deque is changed and changed back": """
        queue, found = deque([1, 2]), 0
        for _ in queue:
            queue.append(3)
            queue.pop()
    """,
    "a trace reads part of an iterator": """
        items = iter([1, 2, 3])
        head(items)
        found = len(list(items))
    """,
    "a trace gives one list twice": """
        one, other = twice()
        found = one is other
    """,
    "a lone star is unpacked last": """
        items = [1, 2]
        found = (lambda *given, last: len(given))(*items, last=items.pop())
    """,
    "a bundle holds only numbers": """
        try:
            found = goods.index(None)
        except ValueError:
            found = 0
    """,
    "a set hashes what it removes": """
        try:
            found = {1}.remove(([],))
        except KeyError:
            found = 0
    """,
    "print has few keywords": 'found = print(1, between="")',
    "an annotation is worked out": """
        def size(own: Missing): ...
        found = 0
    """,
    "accumulate takes its iterator at once": "found = len([accumulate(len(goods))])",
    "an empty sum is its start": "found = sum((1 for _ in [0] if u(goods) < 0), True) is True",
    "an outcome follows its lists": """
        own = [1]
        both = Outcome([own, [2]])
        both.goods
        own.append(3)
        found = len(both.goods)
    """,
    "a property gets bundles only": """
        found = second_is_single.holds(agents, Outcome([goods[:1], [1, 1]], goods))
    """,
    "and the goods of those": """
        found = one_good.holds(agents, Outcome([(0,), (0,)]))
    """,
    "an outcome is its own parts": "found = isinstance(Outcome([goods]).parts, Outcome)",
    "the keys of a dict hash what is looked for": "found = [1] in {1: 2}.keys()",
    "None can start a sum": "found = len(list(accumulate([None, 1])))",
    "a deque that a branch chose is changed and changed back": """
        one, other, found = deque([1, 2]), deque([1, 2]), 0
        for _ in one if u(goods) > 5 else other:
            one.append(3)
            one.pop()
    """,
    "a tuple of errors cannot be raised": """
        errors = KeyError, IndexError
        try:
            raise errors
        except KeyError:
            found = 1
    """,
    "an emptied list has no bound on its places": """
        nothing = [2 * i for i in range(700, len(goods) + 700)][:0]
        found = (nothing if u(goods) < 0 else [i == 7 for i in range(len(goods))])[7]
    """,
    "a property takes all parts before it reads one": """
        def parts():
            yield []
            yield (own := [])
            own.append(goods[0])
        found = second_is_single.holds(agents, parts())
    """,
    "a row is as long as it says": """
        rows = [[x for x in (1, 2, 3) if x > i] for i in range(len(goods))]
        found = len(rows[1] * 2)
    """,
    "and no shorter than nothing": """
        rows = [(1, 2, 3)[:i] for i in range(len(goods))]
        found = (lambda *each: len(each))(*rows[len(goods) - 59])
    """,
    "a table that is not there bounds nothing": """
        k = len(goods) + 1
        rows = tuple(tuple(False for j in range(i)) for i in range(k % 20))
        found = (rows[k] if k < len(rows) else tuple(j == 30 for j in range(k)))[30]
    """,
    "a trace makes a list for each good": "found = [single(g) for g in goods][0] == [goods[1]]",
    "a traced closure sees its list change": "found = deal()",
    "a trace cannot tell objects apart": "found = same(goods, goods)",
    "a traced list grows in place": "found = grow(len(goods))",
    "a traced generator takes its iterator at once": "found = lazy(len(goods))",
    "nor does a format": "found = kind(len(goods))",
    "a traced string sees no stand-in": "found = text(len(goods))",
    "str is not repr": 'found = isinstance("a", str if u(goods) < 5 else repr)',
}

OUTSIDE = {
    "a closure of a trace has the same list": "gives a list each time",
    "a call that has no rule need not fail": "the arguments of this call have no rule",
    "an iterator of one branch is not used up by a trace": "one of several objects",
    "a trace may change a list back": "changes a list that it has passed on",
    "bytes are formatted too": "has no source",
    "an empty product is its start": "gives back the list",
    "floats, values and fractions have no order": "mix floats and fractions",
    "a generator is used up in a comprehension": "uses up an iterator",
    "a set has an order of its own": "the function returns true",
    "and so has a literal": "the function returns true",
    "a closure of the module keeps state": "`append` has no rule",
    "a loop's state holds what is no good": "a number that is no good",
    "an int divides into a float": "may be a float",
    "closures bind late": "makes functions or iterators",
    "lists compare in order": "`<` has no rule",
    "a fraction equals an int": "only an int can be looked for",
    "a format can fail": "a format may not suit",
    "an index takes a start": "no rule for these arguments",
    "a measure changes the state": "changes something outside itself",
    "a loop leaves an object as it is": "known by another name",
    "sets have no total order": "sets have no total order",
    "max compares as it goes": "a key changes",
    "sum adds as it goes": "the start of a sum changes",
    "a deque is changed and changed back": "changes while it is iterated over",
    "a trace reads part of an iterator": "an iterator is used again",
    "a bundle holds only numbers": "must be an int",
    "a set hashes what it removes": "a member of a set",
    "print has few keywords": "`print` has no rule",
    "an annotation is worked out": "an annotation must be",
    "accumulate takes its iterator at once": "cannot be iterated over",
    "the keys of a dict hash what is looked for": "a member of a set",
    "a deque that a branch chose is changed and changed back": "changes while it is iterated over",
    "a tuple of errors cannot be raised": "`raise` needs one of",
    "an outcome is its own parts": "`isinstance` cannot tell",
    "a trace makes a list for each good": "gives a list each time",
    "a trace cannot tell objects apart": "has no source",
    "a traced list grows in place": "a list of its own in place",
    "a traced generator takes its iterator at once": "cannot be iterated over",
    "nor does a format": "has no source",
    "a traced string sees no stand-in": "has no source",
    "str is not repr": "`isinstance` cannot tell",
}


def claims(name, folder):
    """The claim that is true in Python, and its denial."""

    def written(expected, truth):
        body = textwrap.indent(textwrap.dedent(CASES[name]), "    ")
        path = folder / f"case_{expected is None}_{truth}.py"
        path.write_text(FILE.format(body=body, size=SIZE, expected=expected, truth=truth))
        return runpy.run_path(str(path))

    agents = additive_agents([7] * SIZE, [7] * SIZE)
    expected = repr(written(None, None)["outcome"](agents, v.Bundle(range(SIZE))))
    return [written(expected, truth)["claimed"] for truth in (True, False)]


def why_not(claim, agents=2, goods=None):
    proof = Proof(claim, agents, goods)
    try:
        proof.compile()
        proof.settle()
    except Undecided as reason:
        return str(reason)
    return None


@pytest.mark.parametrize("name", CASES)
def test_only_what_python_does_is_proved(name, tmp_path):
    true, false = map(why_not, claims(name, tmp_path))
    if name in OUTSIDE:
        assert OUTSIDE[name] in true
        assert OUTSIDE[name] in false
    else:
        assert true is None
        assert "could not be shown" in false


def asks_in_each_round(agents, goods):
    own = goods[:0]
    for good in goods:
        agents[0].value(own)
        own = own + [good]
    agents[0].value(own)
    return goods, []


def asks_two_agents_in_turn(agents, goods):
    v.search(0, 1, lambda k: agents[0].value(goods[k + 1 :]) > 0)
    for k in range(len(goods)):
        if k < 5:
            agents[0].value(goods)
            bundles = goods, goods[:0]
        else:
            agents[1].value(goods)
            bundles = goods[:0], goods
        if k == len(goods) - 1:
            return bundles
    return goods, []


@pytest.mark.parametrize(
    ("algorithm", "true", "false"),
    [(asks_in_each_round, lambda m, n: m + 1, 1), (asks_two_agents_in_turn, 3, 2)],
)
def test_the_rounds_of_a_loop_are_paid_for_each_by_itself(algorithm, true, false):
    def bounded(bound):
        return v.claim(agents=2, utilities=v.Additive, ensures=v.max_queries(bound))(algorithm)

    assert why_not(bounded(true)) is None
    assert "the bound allows" in why_not(bounded(false))


@pytest.mark.parametrize(
    ("utilities", "proved"), [(v.integers_up_to(1), True), (v.Binary, False)], ids=str
)
def test_a_lemma_serves_only_a_class_within_its_own(utilities, proved):
    small = v.Property("small", lambda a, b: b.goods.size != SIZE or a[0].value(b[0]) <= 1)
    keeps = v.subroutine(lambda agent, line: (line, line[:0]))
    about = {"agents": 2, "ensures": small}
    lemma = v.claim(id="lemma", utilities=v.integers_up_to(1), identical=True, **about)(keeps)
    user = v.claim(utilities=utilities, using=[lemma], **about)(lambda a, g: keeps(a[0], g))
    reason = why_not(user)
    assert reason is None if proved else "the property small" in reason


@pytest.mark.parametrize("rebinds_at", [None, SIZE])
def test_a_list_of_one_of_many_agents_is_rebound(rebinds_at):
    @v.claim(agents=2, utilities=v.Additive, ensures=[])
    def deals(agents, goods):
        bundles = [[] for _ in agents]
        for turn in range(goods.size):
            v.invariant(lambda: v.partitions(bundles, goods[:turn]))
            own = bundles[turn % len(agents)]
            if len(agents) == rebinds_at:
                own += goods[turn : turn + 1]
            else:
                own.append(goods[turn])
        return bundles

    reason = why_not(deals, None)
    assert "keeps its invariant" in reason if rebinds_at else reason is None


def test_many_agents_may_have_many_roles():
    @v.claim(agents=2, utilities=v.Additive, ensures=[])
    def marks(agents, goods):
        seen = [False] * 4
        for turn in range(goods.size):
            seen[min(max(turn % len(agents) - 50, 0), 3)] = True
        if all(seen):
            raise ValueError
        return [goods if i == 0 else [] for i in range(len(agents))]

    assert why_not(marks, 2) is None
    assert "ValueError" in why_not(marks, None)


@pytest.mark.parametrize("start", [True, False])
def test_a_branch_says_nothing_of_another_at_one_size(start):
    @v.always(agents=2, utilities=v.Additive)
    def fine(agents, goods):
        dear, found = [g for g in goods if agents[0].value([g]) != 7], start
        if dear:
            dear.remove(dear[0])
            found = agents[1].value([g for g in dear if agents[0].value([g]) > 1]) >= 0
        return found

    reason = why_not(fine, 2, 3)
    assert reason is None if start else "the function returns true" in reason


def shows_a_comparison(agents, goods):
    return str([agents[0].value(goods) == 274])


def converts_a_comparison(agents, goods):
    try:
        return str(Fraction(agents[0].value(goods) == 274))
    except TypeError:
        return "0"


@pytest.mark.parametrize(
    ("text", "usual", "rare"),
    [(shows_a_comparison, "[False]", "[True]"), (converts_a_comparison, "0", "1")],
)
def test_the_symbolic_engine_hands_out_no_formula_that_code_could_notice(text, usual, rare):
    def verdict(*allowed):
        claim = v.always(agents=2, utilities=v.Additive)(lambda a, g: text(a, g) in allowed)
        return v.check(claim, goods=2, jobs=1).verdict

    assert (verdict(usual), verdict(usual, rare)) == ("refuted", "holds")


@pytest.mark.parametrize(("least", "verdict"), [(0, "holds"), (1, "refuted")])
@pytest.mark.parametrize("engine", ["symbolic", "exhaustive", "merged"])
def test_the_invariant_of_a_loop_with_no_round_is_checked(engine, least, verdict):
    @v.always(agents=2, utilities=v.Additive)
    def idles(agents, goods):
        for _ in goods:
            v.invariant(lambda: goods.size >= least)
        return True

    assert v.check(idles, goods=0, engine=engine, jobs=1).verdict == verdict


@pytest.mark.parametrize("slack", [0, 1])
@pytest.mark.parametrize("made", ["comprehensions", "a difference", "a fold"])
def test_two_parts_add_up_however_they_were_made(made, slack):
    @v.always(agents=2, utilities=v.Additive)
    def adds_up(agents, goods):
        u, other = agents[0].value, agents[1].value
        mine = [g for g in goods if u([g]) > other([g])]
        yours = [g for g in goods if u([g]) <= other([g]) - slack]
        if made == "a difference":
            yours = set(goods[slack:]) - set(mine)
        if made == "a fold":
            mine, yours = v.fold(
                goods[slack:],
                (goods[:0], goods[:0]),
                lambda s, g: (s[0] + [g], s[1]) if u([g]) > other([g]) else (s[0], s[1] + [g]),
                invariant=v.partitions,
            )
        return u(mine) + u(yours) == u(goods)

    reason = why_not(adds_up)
    assert "could not be shown" in reason if slack else reason is None


@pytest.mark.parametrize(("utilities", "proved"), [(v.Binary, True), (v.Additive, False)], ids=str)
def test_a_class_with_few_values_is_known(utilities, proved):
    few = v.always(agents=2, utilities=utilities)(lambda a, goods: a[0].value(goods) <= len(goods))
    reason = why_not(few)
    assert reason is None if proved else "could not be shown" in reason


LOOPS = {
    "a measure": ("k in range(m)", "lambda: True, decreases=lambda: k", "leave out `decreases`"),
    "a sliced range": ("k in range(m)[5:]", "lambda: k >= 5", "has no value at the last test"),
    "a pair": ("k in enumerate(goods)", "lambda: k != (0, 0)", "has no value at the last test"),
    "the last test": ("k in range(m)", "lambda: k < m", "the invariant is true at first"),
    "a true one": ("k in range(m)", "lambda: k <= m", None),
}
LOOP = """
from verified import Additive, always, invariant as keeps

@always(agents=2, utilities=Additive)
def loops(agents, goods):
    m, k = len(goods), 0
    {}:
        keeps({})
    return True
"""


@pytest.mark.parametrize(
    ("head", "promise", "said"),
    [
        *((f"for {head}", promise, said) for head, promise, said in LOOPS.values()),
        ("while (k := k + 1) < 3", "lambda: k < 3", "do that in its body"),
    ],
)
def test_an_invariant_means_what_it_does_in_a_real_run(head, promise, said, file):
    claim = runpy.run_path(str(file("loops.py", LOOP.format(head, promise).encode())))["loops"]
    reason = why_not(claim)
    assert said in reason if said else reason is None
    assert v.check(claim, goods=range(4), jobs=1).verdict == ("refuted" if said else "holds")


@pytest.mark.parametrize("weighted", [False, True])
def test_the_axioms_of_a_class_see_no_weights(weighted):
    def is_normalised(agent, goods):
        return agent.value(goods) == agent.weight

    utilities = v.Additive.where("normalised", is_normalised)
    about = v.always(agents=2, utilities=utilities, weighted=weighted)
    reason = why_not(about(lambda agents, goods: is_normalised(agents[0], goods)), 2, 3)
    assert "the function returns true" in reason if weighted else reason is None


def test_a_lemma_is_proved_again_when_what_it_reads_has_changed():
    place = 0

    @v.subroutine
    def cut(agent, line):
        return line[:place], line[place:]

    nothing = v.Property("nothing", lambda _, bundles: len(bundles[0]) == 0)
    about = {"agents": 2, "utilities": v.Additive, "ensures": nothing}
    lemma = v.claim(identical=True, **about)(cut)
    user = v.claim(using=[lemma], **about)(lambda agents, goods: cut(agents[0], goods))
    assert why_not(user) is None
    place = 1
    assert "which is not proved" in why_not(user)


def test_lemmas_of_different_shapes_do_not_speak_of_one_call():
    @v.subroutine
    def cut(agent, line, good=None):
        return (line[:0], line[:0], line) if good is None else (line, line[:0])

    about = {"utilities": v.Additive, "identical": True}
    last = v.Property("the last has all", lambda _, parts: len(parts[2]) == len(parts.goods))
    lemmas = [
        v.claim(agents=2, designated=1, ensures=v.InOrder, **about)(cut),
        v.claim(agents=3, ensures=[v.InOrder, last], **about)(cut),
    ]

    @v.always(agents=2, utilities=v.Additive, using=lemmas, goods=range(1, 1000))
    def user(agents, goods):
        return agents[0].value(cut(agents[0], goods, goods[0])[0]) != 427

    assert "the function returns true" in why_not(user)


def halves(agent, line):
    return line[: len(line) // 2], line[len(line) // 2 :]


@pytest.mark.parametrize(
    ("asked", "line", "most", "proved"),
    [
        (lambda line: line[1:], lambda goods: goods, 1, True),
        (lambda line: line[1:], lambda goods: goods, 0, False),
        (lambda line: line[:1] + line[60:], lambda goods: goods, 1, False),
        (lambda line: line[1:], lambda goods: goods[:60] + goods[61:], 1, False),
        (lambda line: line[1:], lambda goods: goods[:60] + goods[61:], 2, True),
    ],
)
@pytest.mark.parametrize("own_bound", [[], [v.max_blocks(2)]])
def test_the_queries_of_a_lemma_count_as_blocks(asked, line, most, proved, own_bound):
    @v.subroutine
    def cut(agent, goods):
        agent.value(asked(goods))
        return halves(agent, goods)

    about = {"agents": 2, "utilities": v.Additive}
    lemma = v.claim(identical=True, ensures=[v.InOrder, *own_bound], **about)(cut)

    @v.claim(using=[lemma], ensures=v.max_blocks(most), **about)
    def user(agents, goods):
        cut(agents[0], line(goods))
        return goods, []

    assert why_not(user) is None if proved else f"more than {most} blocks" in why_not(user)


def test_what_depends_on_the_utilities_is_no_constant():
    @v.always(agents=2, utilities=v.Monotone)
    def ranked(agents, goods):
        return len(list(range(v.values_above(agents[0], goods, goods)))) == 1

    assert v.check(ranked, goods=2, engine="merged").verdict == "refuted"


def test_the_axioms_of_a_class_read_floats_as_decimals():
    small = v.Additive.where("small", lambda agent, goods: agent.value(goods) < 0.1)
    assert not small.contains(AdditiveUtility.of([Fraction(1, 10)]), 1)
    assert small.contains(AdditiveUtility.of([Fraction(1, 11)]), 1)


def test_a_loop_with_an_invariant_has_plain_targets():
    @v.always(agents=2, utilities=v.Additive)
    def twice(agents, goods):
        done = 0
        for k, k in enumerate(goods[::-1]):
            v.invariant(lambda: k == done)
            done = done + 1
        return True

    assert "distinct names" in why_not(twice)
