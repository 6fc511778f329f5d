"""A report as HTML: a fragment for notebooks, and one self-contained page."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence

from verified.model.notation import printable
from verified.model.results import Counterexample, Verdict
from verified.reports import appendix, overview
from verified.reports.drawings import envy_graph, goods_on_a_line, queries_plot
from verified.reports.exhibit import exhibit
from verified.reports.summary import HEADINGS, Summary

_STYLE = """<style>
.verified { font: 15px/1.45 system-ui, sans-serif; }
.verified table { border-collapse: collapse; margin: .6em 0; }
.verified th, .verified td { padding: .3em .7em; border-bottom: 1px solid #8884;
  text-align: left; vertical-align: top; }
.verified .verdict, .verified .verdict ~ td:last-child { white-space: nowrap; }
.verified .values td, .verified .values th + th { text-align: right; white-space: nowrap; }
.verified .wide, .verified pre { overflow-x: auto; }
.verified .proved, .verified .holds, .verified .tested { color: #1a8a4a; }
.verified .refuted { color: #d6402f; }
.verified .unknown, .verified .vacuous { color: #b7791f; }
.verified tr > th:first-child { white-space: nowrap; }
.verified .verdict { font-weight: 600; }
.verified .figures { display: flex; flex-wrap: wrap; gap: 1em 2em; align-items: end; }
.verified figure { margin: 0; max-width: 100%; }
.verified svg { max-width: 100%; height: auto; }
.verified figcaption { font-size: 13px; max-width: 284px; opacity: .8; }
.verified pre { background: #8881; padding: .6em; }
</style>"""


def page(summaries: Sequence[Summary], provenance: dict[str, str]) -> str:
    facts = "".join(f"<tr>{_tag('th', k)}{_tag('td', v)}</tr>" for k, v in provenance.items())
    proofs = "".join(
        _tag("h3", title) + _tag("p", text) + (code and _tag("pre", code))
        for each in summaries
        for title, text, code in appendix.parts(each, provenance)
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta name="color-scheme" content="light dark"><title>Verification report</title>'
        '</head><body class="verified" style="max-width: 72em; margin: 2em auto; padding: 0 1em">'
        f"<h1>Verification report</h1>\n{fragment(summaries)}\n{proofs}"
        f"<h2>How this was made</h2><table>{facts}</table></body></html>\n"
    )


def fragment(summaries: Sequence[Summary]) -> str:
    parts = [*_overview(summaries), _table(summaries)]
    notes = [f"{each.claim}: {note}" for each in summaries for note in each.notes]
    notes += [
        f"{s.claim}: the proof rests on {', '.join(s.rests_on)}" for s in summaries if s.rests_on
    ]
    if not any(each.unreached for each in summaries):
        marked = any(r.unreached is not None for each in summaries for r in each.results)
        notes += ["No claim that stands has a case or a step that was not reached."] * marked
    if notes:
        parts.append(f"<h2>Coverage and notes</h2><ul>{''.join(_tag('li', n) for n in notes)}</ul>")
    found = [each.counterexample for each in summaries if each.counterexample]
    if found:
        parts += ["<h2>Counterexamples</h2>", *map(_counterexample, found)]
    plots = list(_plots(summaries))
    if plots:
        parts.append(
            "<h2>Queries</h2><p>The most queries asked (solid) and the bound (dashed).</p>"
        )
        parts.append(f'<div class="figures">{"".join(plots)}</div>')
    return f'{_STYLE}<div class="verified">' + "\n".join(parts) + "</div>"


def _overview(summaries: Sequence[Summary]) -> list[str]:
    rows = [
        f"<tr>{_tag('th', row.name)}{_tag('td', 'Not in the paper. ' * row.beyond + row.about)}"
        f'<td class="{row.verdict}">{_text(row.established)}</td></tr>'
        for row in overview.rows(summaries)
    ]
    if not rows:
        return []
    table = f"<table><tr>{_tags('th', overview.HEADINGS)}</tr>{''.join(rows)}</table>"
    closing = _tags("p", overview.closing_lines(summaries)[:1])
    return [f'<div class="wide">{table}</div>', closing, "<h2>Every claim</h2>"]


def _table(summaries: Sequence[Summary]) -> str:
    rows = [
        f"<tr>{_tag('th', each.claim)}{_tag('td', each.cells[1])}"
        f'<td class="verdict {each.verdict}">{_text(each.verdict_text)}</td>'
        f"<td>{'<br>'.join(map(_text, each.scopes))}</td>{_tag('td', each.queries_text)}</tr>"
        for each in summaries
    ]
    return f'<div class="wide"><table><tr>{_tags("th", HEADINGS)}</tr>{"".join(rows)}</table></div>'


def _counterexample(found: Counterexample) -> str:
    shown = exhibit(found)
    rows = [
        f"<tr>{_tag('th', row[0])}{_tags('td' if place else 'th', row[1:])}</tr>"
        for place, row in enumerate(shown.table)
    ]
    parts = [
        _tag("h3", shown.title),
        f'<div class="wide"><table class="values">{"".join(rows)}</table></div>',
        _tags("p", [*shown.notes, *shown.facts]),
    ]
    if found.allocation is not None:
        line = _figure(goods_on_a_line(found.instance.goods, found.allocation), "The allocation")
        weighted = ", by weight" * bool(found.instance.weights)
        caption = f"Envy{weighted}. Red: removing one good does not end it."
        graph = _figure(envy_graph(found.instance, found.allocation), caption)
        parts.append(f'<div class="figures">{line}{graph}</div>')
    parts.append(_tag("pre", "\n  ".join([shown.failure, *shown.explanation])))
    if shown.queries:
        listed = _tag("pre", "\n".join(shown.queries))
        parts.append(f"<details><summary>The queries</summary>{listed}</details>")
    return f"<section>{''.join(parts)}</section>"


def _plots(summaries: Sequence[Summary]) -> Iterator[str]:
    for each in summaries:
        worst = each.worst_cases
        bounded = len(summaries) == 1 or any(r.query_bound is not None for r in worst)
        if len(worst) > 1 and bounded and each.verdict is not Verdict.REFUTED:
            caption = f"{each.claim}, n = {worst[0].agents} ({worst[0].engine})"
            yield _figure(queries_plot(worst), caption)


def _figure(svg: str, caption: str) -> str:
    return f"<figure>{svg}{_tag('figcaption', caption)}</figure>"


def _tags(name: str, texts: Iterable[str]) -> str:
    return "".join(_tag(name, text) for text in texts)


def _tag(name: str, text: str) -> str:
    return f"<{name}>{_text(text)}</{name}>"


def _text(text: str) -> str:
    return html.escape(printable(text))
