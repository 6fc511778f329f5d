"""Random programs of the subset. Each moves goods between two bundles and a rest."""

HEAD = """\
from verified import Bundle

def program(agents, goods):
    u, v = agents[0].value, agents[1].value
    left, a, b, k, x = {kind}(goods), [], [], 0, 0
"""
TAIL = "    return a, b + sorted(left)\n"


class Writer:
    def __init__(self, dice):
        self.pick = dice.choice
        self.kind = self.pick(["list", "list", "set"])

    def line(self):
        plain = self.pick(["a", "b", "goods", "sorted(left)"])
        return self.pick([plain, plain, f"{plain}[{self.end()}:{self.end()}]", f"{plain}[::-1]"])

    def end(self):
        return self.pick(["", "", "1", "-1", "k", "k - 2", "len(a)"])

    def value(self):
        u = self.pick("uv")
        return self.pick([
            f"{u}({self.line()})", f"{u}(left)", "x", f"2 * {u}(a) - {u}(b)", f"{u}(goods) / 3",
            f"sum({u}([h]) for h in {self.line()})", f"max({u}(a), {u}(b))", f"abs(x - {u}(a))",
            f"{u}([h for h in goods if u([h]) > v([h])])",
        ])  # fmt: skip

    def number(self):
        return self.pick([
            "k", "len(a)", "len(left)", "k % 2", "k // 2", "1", f"len({self.line()})",
            "sum(u([h]) > 1 for h in goods)", "min(k, len(b))",
        ])  # fmt: skip

    def test(self, depth=1):
        sign = self.pick(["<", "<=", "==", "!=", ">"])
        simple = [
            *[f"{self.value()} {sign} {self.value()}"] * 3,
            f"{self.number()} {sign} {self.number()}",
            self.pick(["a", "left", "not b", "0 in a", "1 not in left"]),
            f"{self.pick(['any', 'all'])}(u([h]) {sign} v([h]) for h in {self.line()})",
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
        to = self.pick(["a", "b", f"(a if {self.test(0)} else b)"])
        move = [f"g = {self.good()}", "left.remove(g)", f"{to}.append(g)"]
        options = [
            ["if left:", *indented(move)], ["if left:", *indented(move)], move,
            ["a, b = b, a"], [f"k = {self.number()} + 1"], [f"x += {self.value()}"],
            ["if a:", "    b.append(a.pop())"], ["b += a[:1]", "a = a[1:]"],
            [f"if {self.test()}:", "    " + TAIL.strip()],
        ]  # fmt: skip
        if looping:
            options.append([f"if {self.test()}:", "    " + self.pick(["break", "continue"])])
        if depth:
            loop = self.pick(["for t in range(len(goods)):", "for t in goods:", "for t in (0, 1):"])
            options += 2 * [
                [f"if {self.test()}:", *self.block(depth - 1, looping), "else:",
                 *self.block(depth - 1, looping)],
                [loop, *self.block(depth - 1, True)],
                [f"while left and {self.test(0)}:", *indented(move)],
            ]  # fmt: skip
        return self.pick(options)

    def block(self, depth, looping, size=2):
        return indented(line for _ in range(size) for line in self.statement(depth, looping))

    def source(self):
        return HEAD.format(kind=self.kind) + "\n".join(self.block(1, False, 3)) + "\n" + TAIL


def indented(lines):
    return [f"    {line}" for line in lines]
