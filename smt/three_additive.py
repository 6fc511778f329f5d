"""Algorithm 3: EF1 for three additive agents, as printed and repaired.

The repair has two parts. A set E must be worth more than d, so that one exists whenever the rest of
T would lift A' above B. And agent 3 is asked again after the rest of T has moved to A'.
"""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import permutations

from verified import EF1, all_of, any_of
from verified.encoding import (
    Encoding,
    Good,
    Goods,
    Line,
    Parts,
    Text,
    Valuer,
    negated,
    when,
)

CASES = (
    "Step 1",
    "Step 2",
    "Step 3, after a new large good",
    "Step 6, one large good",
    "Step 6, two large goods",
    "Step 6, three large goods",
)
ASKED_AGAIN = "Step 3, after the rest of T"


def algorithm_3(text: Text, *, strict: bool = False, ask_again: bool = False) -> Parts:
    a1, a2, a3 = text.agents
    u2 = a2.value

    # Step 1. The bundles are named in agent 2's order of preference.
    a, b, c = _fair_split(text, "(A, B, C)", a1, text.goods, partial(_descending, a2))
    text.ask(6)
    if not all_of([u2(a) > u2(b), a3.value(a) > a3.value(b), a3.value(a) > a3.value(c)]):
        text.case("Step 1")
        return text.arrange(
            "favourites", (a, b, c), lambda x, y, z: _prefers(a2, y, x, z) & _prefers(a3, z, x, y)
        )

    # Step 2
    trimmed, t, g_t = _tipping(text, ("(A', T)", "g_t"), a2, a, u2(b), strict=True)
    text.ask(2)
    if _prefers(a3, trimmed, b, c):
        text.case("Step 2")
        return _as_in_step_2(text, trimmed, b, c, t)

    # Step 3
    large = [g_t]
    while len(large) < 3:
        d, rest = u2(b) - u2(trimmed), t - large
        text.ask(1)
        # E lies within the rest, and no set is worth less than 0. So without this there is no E.
        if not (u2(rest) > d if strict else (u2(rest) >= d) & (d > 0)):
            trimmed, t = trimmed + rest, t - rest
            text.ask(ask_again)
            if ask_again and _prefers(a3, trimmed, b, c):
                text.case(ASKED_AGAIN)
                return _as_in_step_2(text, trimmed, b, c, t)
            break
        moved, _, g_e = _tipping(text, ("(E - g_e, others)", "g_e"), a2, rest, d, strict=strict)
        trimmed, t, large = trimmed + moved, t - moved, [*large, g_e]
        text.ask(2)
        if _prefers(a3, trimmed, b, c):
            text.case("Step 3, after a new large good")
            return _as_in_step_2(text, trimmed, b, c, t)

    # Step 4
    s3, s1 = text.arrange("(S3, S1)", (b, c), partial(_prefers, a3))

    # Steps 5 and 6. With fewer than three large goods, Step 6 makes no use of Step 5.
    text.case(CASES[2 + len(large)])
    if len(large) < 3:
        return s1 + large[1:], trimmed + large[:1], s3
    parts = _fair_split(text, "T without its large goods", a3, t - large, joining=large)
    text.ask(5)
    (t2, _), (t1, _), (t3, _) = text.arrange(
        "picks of agents 2, 1, 3",
        [(part + [good], part) for part, good in zip(parts, large, strict=True)],
        lambda x, y, z: _prefers(a2, x[1], y[1], z[1]) & _prefers(a1, y[0], z[0]),
    )
    return s1 + t1, trimmed + t2, s3 + t3


def _as_in_step_2(text: Text, trimmed: Goods, b: Goods, c: Goods, t: Goods) -> Parts:
    """The parts of T are named in the order in which they are picked."""
    a1, a2, a3 = text.agents
    t1, t2, t3 = _fair_split(
        text, "(T1, T2, T3)", a2, t, lambda x, y, z: _prefers(a3, x, y, z) & _prefers(a1, y, z)
    )
    text.ask(5)
    return c + t2, b + t3, trimmed + t1


def _descending(agent: Valuer, x: Goods, y: Goods, z: Goods) -> bool:
    return _prefers(agent, x, y) & _prefers(agent, y, z)


def _prefers(agent: Valuer, bundle: Goods, *others: Goods) -> bool:
    return all_of(agent.value(bundle) >= agent.value(other) for other in others)


def _tipping(
    text: Text,
    names: tuple[str, str],
    agent: Valuer,
    whole: Goods,
    limit: Fraction,
    *,
    strict: bool,
) -> tuple[Goods, Goods, int | Good]:
    """Any part of `whole` short of `limit`, the other part, and a good of that which tips it."""
    u = agent.value

    def over(value: Fraction) -> bool:
        return value > limit if strict else value >= limit

    def tips(part: Goods, good: int | Good) -> bool:
        return all_of([negated(over(u(part))), over(u(part) + u([good]))])

    def prefixes() -> Iterator[Parts]:
        prefix = text.bundle()
        for good in text.line:
            yield prefix, whole - prefix
            prefix = when(whole.has(good), prefix + [good], prefix)

    def can_be_tipped(part: Goods, others: Goods) -> bool:
        return any_of(others.has(good) & tips(part, good) for good in text.line)

    part, others = text.split(names[0], whole, 2, can_be_tipped, prefixes)
    text.search(len(text.line))
    return part, others, text.good(names[1], others, partial(tips, part))


def _fair_split(
    text: Text,
    name: str,
    agent: Valuer,
    whole: Goods,
    named: Callable[..., bool] = lambda *_: True,
    joining: Line = (),
) -> Parts:
    """Any EF1 allocation for three copies of `agent`, once part k is joined by `joining[k]`."""

    def joined(parts: Parts) -> Parts:
        return tuple(part + joining[k : k + 1] for k, part in enumerate(parts))

    def fair(*parts: Goods) -> bool:
        return text.satisfies(EF1, [agent] * 3, joined(parts))

    def dealt_to_the_poorest() -> Iterable[Parts]:
        parts: Parts = (text.bundle(),) * 3
        for good in text.line:
            x, y, z = map(agent.value, joined(parts))
            poorest = [(x <= y) & (x <= z), (y < x) & (y <= z), (z < x) & (z < y)]
            parts = tuple(
                when(whole.has(good) & gets, part + [good], part)
                for gets, part in zip(poorest, parts, strict=True)
            )
            text.step(f"dealing good {good} keeps {name} fair", partial(fair, *parts))
        return permutations(parts)

    # What Lemma 4.3 or Lemma 4.2 may ask. Their own encodings check these counts.
    text.search(len(text.line), each=7 if joining else 4)
    text.ask(14 if joining else 7)
    return text.split(name, whole, 3, lambda *p: fair(*p) & named(*p), dealt_to_the_poorest)


ENCODINGS = (
    Encoding("theorem-4.5", algorithm_3, CASES),
    Encoding(
        "theorem-4.5-repaired",
        partial(algorithm_3, strict=True, ask_again=True),
        (*CASES, ASKED_AGAIN),
    ),
)
