"""Where the names and the values stand in a grid: as a matrix, a form's export or a long list."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, takewhile

from verified.files.grids import RANKINGS, Cell, Grid
from verified.files.naming import clean, require_names, twins
from verified.files.numbers import is_number
from verified.files.reading import Reading
from verified.model.errors import InputError
from verified.model.named_values import require_size

Entry = tuple[object, str]
"""A text, and where it stands."""

_GOODS = re.compile(
    r"(item|good|object|asset|chore|task|thing|article|lot|description)s?( ?(name|id|no\.?|#))?",
    re.I,
)
_AGENTS = re.compile(
    r"(your |full )?(agent|name|person|people|player|heir|sibling|student|id)s?( ?(name|id))?", re.I
)
_VALUES = re.compile(r"(value|valuation|utility|point|score|bid)s?", re.I)
_STAMP = re.compile(
    r"time ?stamp|date|(start|completion|last modified|submit\w*)( time| at| on)?", re.I
)
_TIME = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}([ T,].*)?|\d{1,2}:\d\d(:\d\d)?( ?[AP]M)?", re.I)
_OF_A_FORM = re.compile(
    r"(respon\w+ )?id|#|e-?mail( address)?|username|comments?|notes?|remarks?", re.I
)
_RANK = re.compile(
    r"\b(rank(ing|ed)?s?|(\d(st|nd|rd|th)|first|second) (choice|preference))\b", re.I
)
_PERHAPS_A_RANK = re.compile(
    r"\b(pref(erence)?s?|priorit(y|ies|ät|é)|choices?|wish(es)?|order|position|place|picks?|"
    r"rang|präferenz|préférence|preferencia|wunsch|wahl)\b",
    re.I,
)


@dataclass
class Matrix:
    down: list[Entry]
    across: list[Entry]
    cells: list[list[Entry]]
    agents_in: str | None
    """Rows or columns, if the user or the layout says so."""
    notes: list[str]
    header: int

    def turned(self) -> Matrix:
        cells = [list(each) for each in zip(*self.cells, strict=True)]
        return Matrix(self.across, self.down, cells, self.agents_in, self.notes, self.header)


def laid_out(grid: Grid, reading: Reading) -> Matrix:
    titles = takewhile(lambda pair: _is_title(pair[0][1], pair[1][1]), pairwise(grid.rows))
    skipped = sum(1 for _ in titles)
    above = [(Cell(n, k), x) for n, row in grid.rows[:skipped] for k, x in enumerate(row) if x]
    rows = grid.rows[skipped:]
    if len(rows) < 2:
        raise InputError("a table needs a header row, and below it rows that begin with a name")
    (top, header), *body = rows
    for number, row in body:
        if len(row) > len(header):
            raise InputError(
                f"{Cell(number, len(row) - 1)} is filled, but its column has no heading"
            )
    require_size(0, len(body) * (len(header) - 3))
    columns: list[list[Entry]] = [
        [(Cell(n, k), row[k] if k < len(row) else "") for n, row in rows]
        for k in range(len(header))
    ]
    columns = [each for each in columns if any(text.strip() for _, text in each)]
    aside = list(_beside_the_point(columns, reading))
    notes = [f"left out {clean(each[0][1])!r} ({each[0][0]})" for each in aside]
    names, *columns = [each for each in columns if not any(each is a for a in aside)] or [[]]
    if reading.no_names and names:
        kind, columns = "good" if reading.agents_in == "columns" else "agent", [names, *columns]
        names = [(at, f"{kind} {k}" * bool(k)) for k, (at, _) in enumerate(names)]
    texts = [each for each in columns if _is_text(each)]
    if len(texts) == 1 and all(is_number(text) for _, text in names[1:]):
        heading = clean(texts[0][0][1])
        if _AGENTS.fullmatch(heading) or _GOODS.fullmatch(heading):
            names, columns = texts[0], [names, *(c for c in columns if c is not texts[0])]
    if not columns:
        raise InputError("only one column was found; separate cells by commas, semicolons or tabs")
    if (
        len(columns) == 2
        and not reading.no_names
        and (long := _long([names, *columns], reading, notes, top))
    ):
        return long
    titled: list[list[Entry]] = [[each] for each in above]
    for said_of_all in ([each[0] for each in columns], names[:1], *titled):
        _refuse_ranks(said_of_all, columns, reading)
    headings = [clean(each[0][1]) for each in (names, *columns)]
    if len(columns) > 2 and all(
        any(map(p.fullmatch, headings)) for p in (_AGENTS, _GOODS, _VALUES)
    ):
        raise InputError(
            f"a list of values has three columns, and this one has {', '.join(headings)}; "
            "--ignore HEADING leaves one out"
        )
    # In "agent \ good" the first word is for the rows.
    corner = re.split(r" ?[\\/] ?", clean(names[0][1]))[0].replace("_", " ")
    said = "columns" if _GOODS.fullmatch(corner) else "rows" if _AGENTS.fullmatch(corner) else None
    down, across = _cleaned(names[1:]), _questions(_cleaned([each[0] for each in columns]))
    if (corner or reading.no_names) and not said:
        notes += _on_numbers_as_names(corner, down, across, reading)
    cells = [list(each) for each in zip(*columns, strict=True)][1:]
    return Matrix(down, across, cells, reading.agents_in or said, notes, top)


def _refuse_ranks(headings: list[Entry], columns: list[list[Entry]], reading: Reading) -> None:
    """A heading such as "Preference" may also stand over scores, so there the numbers decide."""
    texts = [clean(text).replace("_", " ") for _, text in headings]
    numbers = {text.strip() for each in columns for _, text in each[1:]} - {""}
    whole = "1" in numbers and all(each.isdigit() for each in numbers)
    said = all(_RANK.search(x) or (whole and _PERHAPS_A_RANK.search(x)) for x in texts)
    if said and not reading.keep:
        place, name = headings[0][0], clean(headings[0][1])
        raise InputError(
            f"{place} is {name!r}, so these are {RANKINGS}; "
            f"if a greater number is better, --keep {shlex.quote(name)} reads them as values"
        )


def _on_numbers_as_names(
    corner: str, down: list[Entry], across: list[Entry], reading: Reading
) -> list[str]:
    no_header, no_names = (
        any(name for _, name in line) and all(is_number(name) for _, name in line if name)
        for line in (across, down)
    )
    otherwise = "if these are names, leave the corner cell empty or give --agents-in"
    if no_header and not reading.agents_in:
        raise InputError(
            f"{across[0][0]} is a number, so the header row seems to be missing; {otherwise}"
        )
    if no_names and not reading.agents_in:
        raise InputError(
            f"{down[0][0]} is a number, so the column of names seems to be missing; "
            f"--no-names numbers the rows; {otherwise}"
        )
    return [
        f"the numbers under {corner!r} are read as names; --no-names reads them as values"
    ] * no_names


def _is_title(row: list[str], following: list[str]) -> bool:
    if len(row) == 1:
        return True
    alone = sum(bool(cell.strip()) for cell in row) == 1
    return len(following) > len(row) and (alone or not any(map(is_number, following)))


def _cleaned(entries: list[Entry]) -> list[Entry]:
    return [(place, clean(text)) for place, text in entries]


def _is_text(column: list[Entry]) -> bool:
    return not any(is_number(text) for _, text in column[1:])


def _beside_the_point(columns: list[list[Entry]], reading: Reading) -> Iterator[list[Entry]]:
    """Time stamps, what else a form records beside its answers, and what the user leaves out."""

    def is_stamp(column: list[Entry]) -> bool:
        texts = [text.strip() for _, text in column[1:]]
        if all(map(_TIME.fullmatch, texts)) and not any(map(is_number, texts)):
            return True
        large = all(len(text) > 4 for text in texts)
        return large and bool(_STAMP.fullmatch(clean(column[0][1]).replace("_", " ")))

    free = [each for each in columns if clean(each[0][1]) not in reading.keep]
    stamps = [each for each in free if is_stamp(each)]
    extra = [c for c in free if _OF_A_FORM.fullmatch(clean(c[0][1])) and (stamps or _is_text(c))]
    ignored = [each for each in free if clean(each[0][1]) in reading.ignore]
    aside = list({id(each): each for each in (*ignored, *stamps, *extra)}.values())
    if aside and not any(_is_text(c) for c in columns if not any(c is a for a in aside)):
        # Nothing else names the rows.
        naming = [c for c in extra if _is_text(c)][:1] or [
            c for c in (*extra, *stamps) if c is columns[0]
        ][:1]
        aside = [each for each in aside if not (naming and each is naming[0])]
    yield from aside


def _questions(headings: list[Entry]) -> list[Entry]:
    """A form calls its columns "Points [Piano]" and "Points [Sofa]"."""
    asked = [name for _, name in headings if re.fullmatch(r".*\[.+\]", name)]
    stems = {name.partition("[")[0] for name in asked}
    start = len(stems.pop()) + 1 if len(asked) > 1 and len(stems) == 1 else 0
    return [(at, name[start:-1] if start and name in asked else name) for at, name in headings]


def _long(
    columns: list[list[Entry]], reading: Reading, notes: list[str], top: int
) -> Matrix | None:
    """A row for each agent and good, or None if the three columns are not that."""

    def headed(pattern: re.Pattern[str]) -> list[list[Entry]]:
        return [c for c in columns if pattern.fullmatch(clean(c[0][1]).replace("_", " "))]

    named = headed(_VALUES) if headed(_AGENTS) and headed(_GOODS) else []
    numeric = named or [each for each in columns if not _is_text(each)]
    for place, text in (each for c in columns if named and c is not named[0] for each in c):
        require_names([(place, clean(text))])
    if len(numeric) != 1 or any(
        not text.strip() for c in columns if c is not numeric[0] for _, text in c
    ):
        return None
    who, what = (each for each in columns if each is not numeric[0])
    if (
        not named
        and len({text for _, text in who[1:]})
        == len({text for _, text in what[1:]})
        == len(who) - 1
    ):
        return None
    said = who in headed(_GOODS) or (what in headed(_AGENTS) and what not in headed(_GOODS))
    if said or reading.agents_in == "columns":
        who, what = what, who
    _refuse_ranks(numeric[0][:1], numeric, reading)
    agents: dict[str, object] = {}
    goods: dict[str, object] = {}
    values: dict[tuple[str, str], Entry] = {}
    rows = list(zip(_cleaned(who), _cleaned(what), numeric[0], strict=True))
    for (here, agent), (there, good), value in rows[not is_number(numeric[0][0][1]) :]:
        if (agent, good) in values:
            raise InputError(f"{value[0]} repeats {agent} and {good}, of {values[agent, good][0]}")
        agents.setdefault(agent, here)
        goods.setdefault(good, there)
        values[agent, good] = value
    for places in (agents, goods):
        for name, earlier in twins(places):
            if not {name, earlier} & set(reading.keep):
                raise InputError(
                    f"{places[name]} is {name!r}, and {places[earlier]} is {earlier!r}; spell them "
                    f"alike, or if they are two, give --keep {shlex.quote(name)}"
                )
    require_size(len(agents), len(agents) * len(goods))
    cells = [[values.get((a, g), (f"the value of {a} for {g}", "")) for g in goods] for a in agents]
    down, across = ([(at, name) for name, at in each.items()] for each in (agents, goods))
    notes.append(f"each row is one value, with the agent in the column of {who[0][0]}")
    return Matrix(down, across, cells, "rows", notes, top)
