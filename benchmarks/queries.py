"""The queries of the beam search: the table of docs/many-agents.md, and its plot.

python benchmarks/queries.py [PLOT.svg]
"""

import sys
import time
from math import log10
from pathlib import Path
from random import Random

import families

from verified import Agent, Bundle, Oracle
from verified.algorithms.beam_search import certain_shares
from verified.algorithms.pieces import goods_that_end_envy

FAMILIES = {
    "independent": families.independent,
    "heavy tails": families.heavy_tails,
    "identical": families.identical,
    "nearly alike": families.nearly_alike,
    "identical, heavy tails": families.identical_heavy_tails,
    "two camps": families.two_camps,
    "few valued goods": families.few_valued_goods,
    "many scales": families.many_scales,
    "clusters": families.clusters,
    "slopes": families.slopes,
}
SIZES = [(4, 20), (4, 100), (4, 1400), (4, 100_000), (6, 10_000), (10, 10_000)]
TABLES = 5


def queries(utilities, m):
    """With those that name the goods that end envy."""
    oracles = [Oracle(each, m) for each in utilities]
    agents = [Agent(each) for each in oracles]
    goods_that_end_envy(agents, certain_shares(agents, Bundle(range(m))))
    return sum(each.queries for each in oracles)


def most_on_tables(family, n, m):
    tables = (family(Random(seed), n, m) for seed in range(TABLES))
    return max(queries(families.of_rows(rows), m) for rows in tables)


def most_unlisted(n, m):
    """Over agents who are independent, and agents who are identical."""
    return max(
        queries([families.unlisted(f"{seed} {i * differ}", m) for i in range(n)], m)
        for seed in range(TABLES)
        for differ in (0, 1)
    )


def table(sizes):
    yield "| values | " + " | ".join(f"{n} by {m:,}" for n, m in sizes) + " |"
    yield "| --- " * (len(sizes) + 1) + "|"
    for name, family in FAMILIES.items():
        yield f"| {name} | " + " | ".join(str(most_on_tables(family, *s)) for s in sizes) + " |"


def plot(counts):
    """`counts[n][k]` queries for n agents and 10^k goods. Both axes are logarithmic."""

    def x(power):
        return 70 + (power - 2) * 46

    def y(count):
        return round(330 - (log10(count) - 1) * 75, 1)

    def text(left, top, words, anchor="middle", colour="#222"):
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}" fill="{colour}">{words}</text>'

    def ten_to(power):
        return f'10<tspan dy="-5" font-size="9">{power}</tspan>'

    parts = ['<rect width="640" height="380" fill="#fff"/>']
    for power in range(1, 6):
        parts.append(f'<path d="M{x(2)} {y(10**power)}H{x(12)}" stroke="#ddd"/>')
        parts.append(text(62, y(10**power) + 4, f"{10**power:,}", "end"))
    parts += [text(x(power), 350, ten_to(power)) for power in range(2, 13)]
    parts += [text(x(7), 372, "goods, m"), text(62, 14, "queries", "end")]
    for (n, found), colour in zip(counts.items(), ("#0b5cad", "#b3541e", "#2a7f3f"), strict=False):
        line = " ".join(f"{x(power)},{y(count)}" for power, count in found.items())
        parts.append(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
        last = found[max(found)]
        parts.append(text(x(12) + 6, y(last) + 4, f"{n} agents: {last}", "start", colour))
        whole = f"M{x(2)} {y(100 * n)}L{x(5 - log10(n)):.1f} {y(10**5)}"
        parts.append(f'<path d="{whole}" stroke="{colour}" stroke-dasharray="5 4"/>')
    parts.append(text(x(4.4), 62, "the whole table, nm", "start"))
    parts.append(text(x(8), y(2500), "the beam search"))
    head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 380" width="640"'
    return "\n".join([f'{head} font-family="sans-serif" font-size="13">', *parts, "</svg>\n"])


def main():
    print(*table(SIZES), sep="\n")
    for n, m in ((5, 10**12), (10, 10**4), (20, 10**4)):
        start = time.perf_counter()
        most = most_unlisted(n, m)
        seconds = (time.perf_counter() - start) / (2 * TABLES)
        print(f"{n} agents, {m:,} goods: at most {most} queries, {seconds:.1f} s on average")
    if sys.argv[1:]:
        counts = {n: {k: most_unlisted(n, 10**k) for k in range(2, 13)} for n in (4, 6, 10)}
        Path(sys.argv[1]).write_text(plot(counts), encoding="utf-8")


if __name__ == "__main__":
    main()
