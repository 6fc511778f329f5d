"""The subcommands that divide real goods."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from verified.cli import options
from verified.cli.terminal import complain, print_json, say
from verified.files.reading import Reading
from verified.model.errors import InputError
from verified.model.notation import counted, printable

if TYPE_CHECKING:
    from verified.division.confirming import Division
    from verified.model.bundle import Allocation
    from verified.model.named_values import Valuations

_MOST_ENVIES = 20


def allocate(
    file: Annotated[
        str | None, Argument(metavar="FILE", help="The values; with --ask, one good on each line.")
    ] = None,
    algorithm: Annotated[
        str | None,
        Option(metavar="NAME", help="nash wastes no value. [default: the fewest queries]"),
    ] = None,
    timeout: Annotated[float, Option(metavar="S", help="Seconds for nash.")] = 60,
    agents_in: options.AgentsIn = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    blanks_as_zero: options.Blanks = False,
    ignore: options.Ignore = None,
    keep: options.Keep = None,
    no_names: options.NoNames = False,
    quantity: options.Quantity = None,
    entitlements: options.Entitlements = None,
    json: options.Json = False,
    csv: Annotated[bool, Option("--csv", help="Print a row for each good.")] = False,
    ask: Annotated[bool, Option("--ask", help="Ask the people at the terminal.")] = False,
    agents: Annotated[
        str | None, Option(metavar="A,B,...", help="With --ask: their names.")
    ] = None,
    goods: Annotated[int | None, Option(metavar="M", help="With --ask: numbered goods.")] = None,
    additive: Annotated[bool, Option("--additive", help="With --ask: values add up.")] = False,
    answers: Annotated[
        str | None, Option(metavar="FILE", help="With --ask: where to save.")
    ] = None,
) -> None:
    """Divide goods so that nobody envies anybody by more than one good."""
    from verified.division.confirming import divide
    from verified.files.allocations import csv_text
    from verified.files.named_values import entitled, table_from

    reading = Reading(**options.reading(locals()))
    if json and csv:
        raise InputError("give --json or --csv, not both")
    if ask:
        valuations = entitled(_question(file, goods, agents, additive, encoding), entitlements)
        if valuations.weighted and not additive:
            raise InputError("--entitlements needs values that add up; if they do, give --additive")
        saved = answers or (f"{os.path.splitext(file)[0]}.answers.json" if file else "answers.json")
        division, bundles = _interview(valuations, saved, decimal, algorithm)
    elif file is None or agents or answers or additive or goods is not None:
        raise InputError("name a file of values, or give --ask with --agents and the goods")
    else:
        valuations = table_from(file, reading)
        division, bundles = divide(valuations, algorithm, seconds=timeout)
    if json:
        print_json(division.to_json())
    elif csv:
        complain("\n".join(division.notes))
        rows = ((a, good) for a, share in division.allocation.items() for good in share or [""])
        # It is data, so it is UTF-8 whatever the terminal's encoding is.
        sys.stdout.buffer.write(printable(csv_text([("agent", "good"), *rows])).encode())
    else:
        _print_division(division, valuations, bundles)


def audit(
    file: Annotated[str, Argument(metavar="FILE", help="The values.")],
    allocation: Annotated[
        str, Argument(metavar="ALLOCATION", help="JSON or CSV, as `allocate` prints.")
    ],
    agents_in: options.AgentsIn = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
    blanks_as_zero: options.Blanks = False,
    ignore: options.Ignore = None,
    keep: options.Keep = None,
    no_names: options.NoNames = False,
    quantity: options.Quantity = None,
    entitlements: options.Entitlements = None,
    notions: Annotated[
        str | None, Option(metavar="A,B|all", help="Report these general notions instead.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Say which fairness properties an allocation has."""
    from verified.division.auditing import findings, notes_on, of_notions
    from verified.files.allocations import read_allocation
    from verified.files.named_values import table_from

    table = table_from(file, Reading(**options.reading(locals()), signed=True))
    valuations, bundles = read_allocation(allocation, table)
    if notions is None:
        found, notes = findings(valuations, bundles), [*valuations.notes, *notes_on(valuations)]
    else:
        found, notes = of_notions(valuations, bundles, notions.split(",")), list(valuations.notes)
    if json:
        properties = {name: vars(each) for name, each in found.items()}
        print_json({"format": 1, "properties": properties, "notes": notes})
        return
    say("\n".join([*notes, ""]))
    for name, each in found.items():
        answer = {True: "yes", False: "no", None: "not checked"}[each.holds]
        say(f"{name:15} {answer}" + (f": {each.witness}" if each.witness else ""))


def _question(
    file: str | None, goods: int | None, agents: str | None, additive: bool, encoding: str | None
) -> Valuations:
    from verified.files.answers import read_goods
    from verified.files.naming import clean, require_names
    from verified.model.classes import whole_number
    from verified.model.named_values import Valuations, require_size

    if agents is None or (file is None) == (goods is None):
        raise InputError("--ask needs --agents Ann,Bob and either a file of goods or --goods M")
    names = [clean(name) for name in agents.split(",")]
    require_names((f"name {place} of --agents", name) for place, name in enumerate(names, 1))
    require_size(len(names), goods or 0)
    listed = read_goods(file, encoding) if file else range(1, whole_number("--goods", goods, 0) + 1)
    return Valuations(names, listed, [], additive)


def _interview(
    question: Valuations, saved: str, decimal: str | None, algorithm: str | None
) -> tuple[Division, Allocation]:
    from verified.division.interview import Interview

    def ask(prompt: str) -> str:
        print(printable(prompt), end="", file=sys.stderr, flush=True)
        line = sys.stdin.buffer.readline()
        if not line:
            raise EOFError
        return line.decode(sys.stdin.encoding, "replace")

    interview = Interview(question, saved, decimal, ask, complain)
    try:
        return interview.conduct(algorithm)
    except (EOFError, KeyboardInterrupt):
        kept = counted(len(interview.answers), "answer")
        complain(f"\nStopped with {kept} in {saved}. Run the same command to go on.")
        raise Exit(3) from None


def _print_division(division: Division, valuations: Valuations, bundles: Allocation) -> None:
    from verified.model.named_values import decimal_text
    from verified.model.oracle import exact

    lines = [*division.notes, ""]
    for place, (agent, share) in enumerate(division.allocation.items()):
        worth = ""
        if valuations.utilities:
            worth = f", worth {decimal_text(exact(valuations.utilities[place](bundles[place])))}"
        runs = not valuations.utilities and len(bundles[place].key) <= 8
        listed = valuations.names(bundles[place])[1:-1] if runs else ", ".join(map(str, share))
        lines.append(
            f"{agent} gets {counted(len(share), 'good')}{worth}{': ' * bool(share)}{listed}"
        )
    whole = division.table_size
    table = f"{len(bundles)} x (2^{len(valuations.goods)} - 1)" if whole is None else f"{whole:,}"
    queries = counted(division.queries, "query", "queries")
    checked = f" ({division.claim})" * (division.claim not in ("", division.algorithm))
    lines += ["", f"{division.algorithm}{checked}: {queries}, of a table of {table} values"]
    shares = " : ".join(map(decimal_text, valuations.weights[:_MOST_ENVIES]))
    shares += " : ..." * (len(bundles) > _MOST_ENVIES)
    notion = f"weighted EF1, for {shares}" if valuations.weighted else "EF1"
    lines.append(f"Checked: {notion}." + " Nobody envies anybody." * (not division.envy))
    envies = "envies" if valuations.utilities else "may envy"
    if len(division.envy) > _MOST_ENVIES:
        enviers, envied = ({getattr(e, who) for e in division.envy} for who in ("agent", "envied"))
        lines.append(
            f"  {len(division.envy):,} envies, of {counted(len(enviers), 'agent')} towards "
            f"{len(envied):,}, and each ends without one good; --json lists them"
        )
    else:
        lines += [
            f"  {e.agent} {envies} {e.envied}, but not without {e.good}" for e in division.envy
        ]
    say("\n".join(lines))
