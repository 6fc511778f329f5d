"""The subcommands about how many queries are needed."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Argument, Exit, Option

import verified
from verified.cli import options
from verified.cli.terminal import print_json, say
from verified.model.names import PROPERTIES, UTILITIES, named
from verified.model.notation import counted

Goods = Annotated[int, Option(metavar="M", help="The number of goods.")]
Agents = Annotated[int, Option(metavar="N", help="The number of agents.")]


def play(
    bound: Annotated[str, Argument(help="The id of a lower bound.")],
    algorithm: Annotated[str, Argument(metavar="FILE.py::NAME|CLAIM")],
    goods: Goods,
    agents: Agents = 2,
    timeout: Annotated[float, Option(metavar="S", help="Seconds for the game.")] = 600,
    json: options.Json = False,
) -> None:
    """Run an algorithm against the adversary of a lower bound."""
    from verified.files.counterexamples import counterexample_json
    from verified.reports.text import counterexample_text

    game = verified.play(bound, algorithm, goods=goods, agents=agents, timeout=timeout)
    if json:
        fooled = game.fooled and counterexample_json(game.fooled)
        print_json({"format": 1, "queries": game.queries, "bound": game.bound, "fooled": fooled})
    else:
        say(f"It asked {counted(game.queries, 'query', 'queries')}; the bound is {game.bound}.")
        say(counterexample_text(game.fooled) if game.fooled else "The adversary did not fool it.")
    raise Exit(1 if game.fooled else 0)


def optimal(
    goods: Goods,
    utilities: options.Utilities = "binary",
    property: Annotated[str, Option(metavar="NAME", help="EF1, EFX, EF, PROP, ...")] = "EF1",
    agents: Agents = 2,
    identical: Annotated[bool, Option("--identical", help="All share one function.")] = False,
    levels: options.Levels = None,
    decide: Annotated[bool, Option("--decide", help="Only say whether one exists.")] = False,
    tree: Annotated[bool, Option("--tree", help="Print an optimal decision tree.")] = False,
    timeout: Annotated[float, Option(metavar="S", help="Seconds for the search.")] = 600,
    json: options.Json = False,
) -> None:
    """Find the exact number of queries that a task needs on a finite class."""
    best = verified.optimal(
        named("utility class", utilities, UTILITIES),
        named("property", property, PROPERTIES),
        goods=goods,
        agents=agents,
        identical=identical,
        levels=levels,
        decide=decide,
        timeout=timeout,
    )
    if json:
        print_json({"format": 1, **vars(best), "tree": _tree_json(best.tree)})
        return
    say(f"optimal: {counted(best.queries, 'query', 'queries')}, over {best.profiles:,} profiles")
    for kind, bounds in (("at least", best.lower_bounds), ("at most", best.upper_bounds)):
        for name, queries in bounds.items():
            about = verified.paper_claims()[name].utilities.name
            say(f"  {name}: {kind} {queries} on all {about} utilities")
    if tree:
        from verified.engines.games.bounds import tree_lines

        say("\n".join(tree_lines(best.tree)))


def _tree_json(node: Any) -> Any:
    if isinstance(node, bool | tuple):
        return {"output": node if isinstance(node, bool) else list(map(list, node))}
    then = {str(value): _tree_json(child) for value, child in node.then.items()}
    return {"agent": node.agent, "ask": list(node.bundle), "then": then}
