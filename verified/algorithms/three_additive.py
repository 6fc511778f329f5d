"""Algorithm 3 (Theorem 4.5). Steps and cases name the agents 1, 2 and 3, as the paper does."""

from collections.abc import Sequence

from verified import Agent, Allocation, Bundle, all_of, case, search, step
from verified.algorithms.choosing import favourite, prefers
from verified.algorithms.three_apart import keep_apart
from verified.algorithms.three_identical import three_blocks


def trim_and_choose(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Algorithm 3, with Step 3 repaired: EF1 for three additive agents in O(log m) queries."""
    return _algorithm_3(agents, goods, repaired=True)


def trim_and_choose_as_printed(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Algorithm 3 as printed, which is not EF1. It is here to be refuted."""
    return _algorithm_3(agents, goods, repaired=False)


def _algorithm_3(agents: Sequence[Agent], goods: Bundle, *, repaired: bool) -> Allocation:
    first, second, third = agents
    # Step 1. An agent who is torn between bundles has each of them as a favourite.
    a, *others = prefers(second, *three_blocks(first, goods))
    b, c = prefers(second, *others)
    s3, s1 = prefers(third, b, c)
    if third.value(s3) >= third.value(a):
        case("Algorithm 3: the favourites differ")
        return s1, a, s3
    if second.value(b) >= second.value(a):
        case("Algorithm 3: agent 2 has another favourite")
        return c, b, a

    # Step 2. `kept` is A', and T is the large goods together with `rest`.
    t = search(0, a.size - 1, lambda k: second.value(a[: k + 1]) > second.value(b))
    kept, large, rest = a[:t], [a[t]], a[t + 1 :]
    if third.value(kept) >= third.value(s3):
        case("Algorithm 3: agent 3 takes A' in Step 2")
        return _third_takes_trimmed(agents, kept, b, c, a[t:])

    # Step 3.
    while len(large) < 3:
        e = _next_large_good(second, kept, b, rest, repaired=repaired)
        if e is None:
            case("Algorithm 3: no set E is left")
            kept, rest = kept + rest, rest[:0]
            if repaired and third.value(kept) >= third.value(s3):
                return _third_takes_trimmed(agents, kept, b, c, rest + large)
            break
        kept, large, rest = kept + rest[:e], [*large, rest[e]], rest[e + 1 :]
        if third.value(kept) >= third.value(s3):
            case("Algorithm 3: agent 3 takes A' in Step 3")
            return _third_takes_trimmed(agents, kept, b, c, a[:0] + large + rest)

    # Step 4.
    step(
        "agent 3 prefers S3 to both S1 and S2",
        lambda: all_of(third.value(s3) >= third.value(other) for other in (s1, kept)),
    )
    step(
        "agent 2 prefers S2 with any large good to B and C",
        lambda: all_of(second.value(kept + [g]) >= second.value(x) for g in large for x in (b, c)),
    )
    t1, t2, t3 = _share_with_large_goods(agents, large, rest)
    return s1 + t1, kept + t2, s3 + t3


def _next_large_good(
    second: Agent, kept: Bundle, b: Bundle, rest: Bundle, *, repaired: bool
) -> int | None:
    """The place of g_e, where E is a start of `rest`; None if there is no set E."""
    u = second.value
    d = u(b) - u(kept)
    if repaired:
        if u(rest) > d:
            return search(0, rest.size - 1, lambda k: u(rest[: k + 1]) > d)
    elif d > 0 and u(rest) >= d:
        return search(0, rest.size - 1, lambda k: u(rest[: k + 1]) >= d)
    return None


def _third_takes_trimmed(
    agents: Sequence[Agent], kept: Bundle, b: Bundle, c: Bundle, trimmings: Bundle
) -> Allocation:
    first, second, third = agents
    step(
        "agent 2 prefers B to both A' and C",
        lambda: all_of(second.value(b) >= second.value(other) for other in (kept, c)),
    )
    of_third, *others = prefers(third, *three_blocks(second, trimmings))
    of_first, of_second = prefers(first, *others)
    return c + of_first, b + of_second, kept + of_third


def _share_with_large_goods(agents: Sequence[Agent], large: list[int], rest: Bundle) -> Allocation:
    """Steps 5 and 6: each agent's share of T."""
    first, second, third = agents
    none = rest[:0]
    if len(large) < 3:
        case("Algorithm 3: fewer than three large goods")
        step("T holds nothing but the large goods", lambda: rest.size == 0)
        return none + large[1:], none + large[:1], none
    case("Algorithm 3: three large goods")
    parts = keep_apart(third, none + large + rest, *large)
    taken = favourite(second, tuple(part - [g] for part, g in zip(parts, large, strict=True)))
    of_first, of_third = prefers(first, *parts[:taken], *parts[taken + 1 :])
    return of_first, parts[taken], of_third
