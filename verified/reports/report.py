"""What a check returns."""

from __future__ import annotations

import platform
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from verified.files.access import PathLike, require_writable, write
from verified.files.results import results_json
from verified.model.errors import InputError
from verified.model.notation import printable
from verified.model.results import Counterexample, Result, Verdict
from verified.reports import html, latex, markdown
from verified.reports.statements import statement
from verified.reports.summary import Summary
from verified.reports.text import summary_text
from verified.running.catalogue import listings, statements
from verified.running.loading import Statement

_FORMATS = {".html": html.page, ".tex": latex.latex, ".md": markdown.markdown}
_PACKAGES = ("verified-fair-division", "z3-solver", "cvc5", "hypothesis", "numpy")


@dataclass(frozen=True, repr=False)
class Report:
    """The results of one request: one for each claim, engine and size that was tried."""

    results: tuple[Result, ...]
    _claims: Mapping[str, Statement] = field(default_factory=dict, compare=False)
    _expected: Mapping[str, Verdict] = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What else happened in the run, such as work of a journal that was done again."""

    @property
    def verdict(self) -> Verdict:
        """The worst verdict of any claim."""
        verdicts = set(self.verdicts.values())
        order = ("refuted", "unknown", "vacuous", "tested", "holds", "proved")
        return Verdict(next((each for each in order if each in verdicts), "unknown"))

    @property
    def verdicts(self) -> dict[str, Verdict]:
        """The verdict of each claim, by its id."""
        return {each.claim: each.verdict for each in summaries(self)}

    @property
    def counterexample(self) -> Counterexample | None:
        """The smallest one of the first claim that is refuted."""
        return next((each.counterexample for each in summaries(self) if each.counterexample), None)

    @property
    def exit_code(self) -> int:
        if not self._expected:
            return self.verdict.exit_code
        surprises = [each for each in summaries(self) if each.surprising]
        undecided = all(
            any(r.verdict is Verdict.UNKNOWN for r in each.results)
            and (each.expected is Verdict.REFUTED or each.verdict is not Verdict.REFUTED)
            for each in surprises
        )
        return 0 if not surprises else 3 if undecided else 1

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return results_json(self.results) | ({"notes": list(self.notes)} if self.notes else {})

    def write(self, path: PathLike, command: str | None = None) -> None:
        """Write a page (.html), a LaTeX fragment (.tex) or Markdown (.md)."""
        require_report_path(path)
        provenance = {"command": command} if command else {}
        write(path, _FORMATS[Path(path).suffix.lower()](summaries(self), provenance | _versions()))

    def __bool__(self) -> bool:
        """`assert check(...)` must not pass on a refutation, or on `unknown`."""
        return self.exit_code == 0

    def __repr__(self) -> str:
        return "\n\n".join([*map(summary_text, summaries(self)), *map(printable, self.notes)])

    def _repr_html_(self) -> str:
        return html.fragment(summaries(self))


def summaries(report: Report) -> list[Summary]:
    groups: dict[str, list[Result]] = {}
    for result in report.results:
        groups.setdefault(result.claim, []).append(result)
    places = {name: k for k, name in enumerate(statements())} if report._expected else {}
    return [
        Summary(
            report._claims[claim],
            statement(report._claims[claim], [each.agents for each in results]),
            tuple(results),
            report._expected.get(claim),
            places.get(claim),
            listings()[claim].why_bounded if claim in places else "",
        )
        for claim, results in groups.items()
    ]


def require_report_path(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"a report's name must end in {', '.join(_FORMATS)}, unlike {path}")
    require_writable(path)


def _versions() -> dict[str, str]:
    versions = {"Python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions
