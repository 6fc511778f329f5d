"""Random programs over the documented subset. Each moves goods between two bundles and a rest."""

HEAD = """\
from fractions import Fraction
from verified import Bundle, choose, invariant, search

def program(agents, goods):
    n, u, v = len(agents), agents[0].value, agents[-1].value
    left, a, b, k, x = {kind}(goods), [], [], 0, {zero}
    piles, seen, score = [[] for _ in agents], {{0: 1, 1: 2, 2: 3}}, [0] * n
    alias = a
    def bump(by=1):
        nonlocal k
        k += by
        return k
"""
RETURN = "return [a + p if i == 0 else b + p if i == 1 else p for i, p in enumerate(piles)]"


class Writer:
    def __init__(self, dice):
        self.pick = dice.choice

    def line(self):
        plain = self.pick(["a", "b", "goods", "sorted(left)", "piles[k % n]", "(goods - a)"])
        return self.pick([plain, plain, f"{plain}[{self.end()}:{self.end()}]", f"{plain}[::-1]"])

    def end(self):
        return self.pick(["", "", "1", "-1", "k", "k - 2", "len(a)"])

    def value(self):
        u = self.pick(["u", "v", "agents[k % n].value"])
        return self.pick([
            f"{u}({self.line()})", f"{u}(left)", "x", f"2 * {u}(a) - {u}(b)", f"{u}(goods) / 3",
            f"sum({u}([h]) for h in {self.line()})", f"max({u}(a), {u}(b))", f"abs(x - {u}(a))",
            f"{u}([h for h in goods if u([h]) > v([h])])", f"Fraction({self.number(0)}, 3)",
            f"{u}(Bundle(a) + {self.line()})", f"{u}(set(a) | set(goods[:2]))", f"{u}(goods) * 0.1",
            f"min(w.value({self.line()}) for w in agents)", f"k + {u}(set(goods) - set(b))",
            f"max(({u}([h]) for h in {self.line()}), default=0)", f"sum(map({u}, piles))",
        ])  # fmt: skip

    def number(self, depth=1):
        simple = [
            "k", "len(a)", "len(left)", "k % 2", "k // 2", "1", "len(alias)", "n", "len(seen)",
            "sum(u([h]) > 1 for h in goods)", "min(k, len(b))", "seen.get(k % 4, 7)", "sum(score)",
            "score[k % n]", "score.index(max(score))", "sum(seen.values())", "list(seen)[-1]",
            "min(range(n), key=lambda i: agents[i].value(piles[i]))", "(k > 1) + (k > 2)",
            "next((i for i, p in enumerate(piles) if not p), -1)",
        ]  # fmt: skip
        deep = [
            f"len({self.line()})",
            f"search(0, len(goods), lambda j: u(goods[:j]) {self.pick(['>', '>='])} v(a))",
        ]
        return self.pick(simple + deep * depth)

    def test(self, depth=1):
        sign = self.pick(["<", "<=", "==", "!=", ">"])
        simple = [
            *[f"{self.value()} {sign} {self.value()}"] * 3,
            f"{self.number()} {sign} {self.number()}",
            f"(k, x) {sign} ({self.number()}, {self.value()})",
            self.pick(["a", "left", "not b", "0 in a", "1 not in left", "k in seen", "a == b"]),
            self.pick(["alias is a", "choose([True, False])", "0 < k <= len(a)", "all(piles)"]),
            f"{self.pick(['any', 'all'])}(u([h]) {sign} v([h]) for h in {self.line()})",
            f"any(w.value(a) {sign} w.value(p) for w, p in zip(agents, piles))",
        ]
        if depth:
            simple.append(f"({self.test(0)} {self.pick(['and', 'or'])} {self.test(0)})")
        return self.pick(simple)

    def good(self):
        key = self.pick(["u([h])", "v([h]) - u([h])", "(v([h]), -h)"])
        best = f"{self.pick(['max', 'min'])}(sorted(left), key=lambda h: {key})"
        ranked = f"sorted(sorted(left), key=lambda h: {key}, reverse={self.pick([True, False])})"
        return self.pick([best, best, f"{ranked}[{self.pick([0, -1, 1])}]", "min(left)"])

    def statement(self, depth, looping):
        either = f"(a if {self.test(0)} else b)"
        to = self.pick(["a", "b", either, "piles[k % n]", "min(piles, key=u)"])
        move = [f"g = {self.good()}", "left.remove(g)", f"{to}.append(g)"]
        options = [
            ["if left:", *indented(move)], ["if left:", *indented(move)], move,
            ["a, b = b, a"], [f"k = {self.number()} + 1"], [f"x += {self.value()}"],
            ["if a:", "    b.append(a.pop())"], ["b += a[:1]", "a = a[1:]"],
            ["piles[0], piles[-1] = piles[-1], piles[0]"], [f"score[k % n] += {self.number()}"],
            ["x = bump() + bump(by=2)"], ["seen.pop(k % 3, None)", "seen[k % 2] = k"],
            ["if k in seen:", "    del seen[k]"], ["c = list(b)", "c += goods[:1]", "k += len(c)"],
            ["it = iter(score)", "k += next(it) + sum(it) + sum(it)"],
            ["each = (h for h in a)", "k += len(list(each)) + len(list(each))"],
            ["fs = [lambda: i for i in (1, 2)]", "k += fs[0]()"],
            ["try:", f"    k += {self.line()}[k]", "except IndexError:", "    k += 1"],
            ["match b:", "    case []:", "        k += 1", "    case [h, *more] if more:",
             "        k += h", "    case _:", "        x += 1"],
            ["match (k % 3, len(a)):", "    case (0 | 1, j):", "        k += j"],
            [f"if {self.test()}:", *indented(self.tail("pass"))],
        ]  # fmt: skip
        if looping:
            options.append([f"if {self.test()}:", "    " + self.pick(["break", "continue"])])
        if depth:
            items = self.pick(["range(len(goods))", "goods", "(0, 1)", "range(n)", "goods[::-1]"])
            options += 4 * [
                [f"if {self.test()}:", *self.block(depth - 1, looping), "else:",
                 *self.block(depth - 1, looping)],
                [f"for t in {items}:", *self.block(depth - 1, True)],
                [f"while left and {self.test(0)}:",
                 "    invariant(lambda: True, decreases=lambda: len(left))", *indented(move)],
            ]  # fmt: skip
        return self.pick(options)

    def block(self, depth, looping, size=2):
        return indented(line for _ in range(size) for line in self.statement(depth, looping))

    def tail(self, plant):
        return ["b += sorted(left)", plant, RETURN]

    def source(self):
        """`PLANT` marks the place for an assertion, just before the last `return`."""
        zero = self.pick(["0", "Fraction(0)"])
        head = HEAD.format(kind=self.pick(["list", "list", "set"]), zero=zero)
        body = self.block(1, False, 3) + indented(self.tail("PLANT"))
        return head + "\n".join(body) + "\n"


def indented(lines):
    return [f"    {line}" for line in lines]
