"""The subcommands that give verdicts on claims."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import Annotated

from typer import Argument, Exit, Option

import verified
from verified.cli import options
from verified.cli.terminal import print_json, say
from verified.model.notation import numbers


def list_claims(json: options.Json = False) -> None:
    """List the paper's claims."""
    from verified.running.catalogue import listings

    entries = [
        {"claim": name, "about": each.claim.about, "engines": each.engines}
        for name, each in listings().items()
    ]
    if json:
        print_json({"format": 1, "claims": entries})
        return
    width = max(map(len, listings()))
    for name, each in listings().items():
        say(f"{name:{width}}  {each.claim.about} [{', '.join(each.engines)}]")


def paper(
    deep: Annotated[
        bool, Option("--deep", help="Go to larger sizes, and run the slowest proofs.")
    ] = False,
    verbose: Annotated[bool, Option("--verbose", help="Show every claim and note.")] = False,
    timeout: Annotated[float | None, Option(metavar="S", help="Seconds for each claim.")] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    journal: options.Journal = None,
    json: options.Json = False,
    report: options.Reports = None,
    smtlib: options.Smtlib = None,
    cross_check: options.CrossCheck = False,
) -> None:
    """Check all of the paper's claims and print the table."""
    from verified.cli.outputs import Outputs

    Outputs(json, table=True, reports=report, journal=journal, verbose=verbose).run(
        lambda progress: verified.paper(
            deep=deep,
            timeout=timeout,
            jobs=jobs,
            scheduler=scheduler,
            journal=journal,
            smtlib=smtlib,
            cross_check=cross_check,
            progress=progress,
        )
    )


def check(
    claims: options.Claims,
    goods: options.Goods = None,
    agents: options.Agents = None,
    engine: options.Engine = None,
    levels: options.Levels = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = 600,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    journal: options.Journal = None,
    json: options.Json = False,
    queries: options.Queries = False,
    save: options.Save = None,
    regression_test: options.Regression = None,
    report: options.Reports = None,
    certificate: Annotated[
        str | None, Option(metavar="FILE", help="Write evidence for `recheck`.")
    ] = None,
    smtlib: options.Smtlib = None,
    cross_check: options.CrossCheck = False,
    on: Annotated[str | None, Option(metavar="TABLE", help="Check this one instance.")] = None,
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
) -> None:
    """Check claims on every instance of some sizes."""
    from verified.cli.outputs import Outputs

    reading = options.reading(locals())
    if reading and on is None:
        raise verified.InputError(f"--{next(iter(reading)).replace('_', '-')} goes with --on")
    Outputs(json, False, queries, save, regression_test, report, certificate, journal).run(
        lambda progress: verified.check(
            *claims,
            goods=numbers("--goods", goods),
            agents=numbers("--agents", agents),
            engine=engine,
            levels=levels,
            seed=seed,
            certificate=certificate,
            on=on,
            **reading,
            timeout=timeout,
            jobs=jobs,
            scheduler=scheduler,
            journal=journal,
            smtlib=smtlib,
            cross_check=cross_check,
            progress=progress,
        )
    )


def prove(
    claims: options.Claims,
    agents: Annotated[
        str | None, Option(metavar="N|A..B|any", help="The numbers of agents.")
    ] = None,
    timeout: options.Timeout = 600,
    jobs: options.Jobs = None,
    json: options.Json = False,
    queries: options.Queries = False,
    save: options.Save = None,
    regression_test: options.Regression = None,
    report: options.Reports = None,
    smtlib: options.Smtlib = None,
    cross_check: options.CrossCheck = False,
    lean: options.Lean = None,
) -> None:
    """Prove claims for every number of goods."""
    from verified.cli.outputs import Outputs

    Outputs(json, False, queries, save, regression_test, report).run(
        lambda progress: verified.prove(
            *claims,
            agents=agents if agents == "any" else numbers("--agents", agents),
            lean=lean,
            timeout=timeout,
            jobs=jobs,
            smtlib=smtlib,
            cross_check=cross_check,
            progress=progress,
        )
    )


def implies(
    premise: Annotated[str, Argument(metavar="A", help="Such as EFX, APS+PROPx or MMS|PMMS.")],
    conclusion: Annotated[str, Argument(metavar="B")],
    utilities: Annotated[
        str, Option(metavar="CLASS", help="additive, chores, mixed, submodular+binary, ...")
    ] = "additive",
    agents: Annotated[
        str, Option(metavar="N|A..B|any", help="The numbers of agents; `any` goes with --prove.")
    ] = "2..3",
    goods: options.Goods = None,
    weighted: Annotated[bool, Option("--weighted", help="For all entitlements.")] = False,
    identical: Annotated[bool, Option("--identical", help="For identical agents.")] = False,
    prove: Annotated[bool, Option("--prove", help="For every number of goods.")] = False,
    engine: options.Engine = None,
    levels: options.Levels = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = 600,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    journal: options.Journal = None,
    json: options.Json = False,
    save: options.Save = None,
    report: options.Reports = None,
    smtlib: options.Smtlib = None,
    cross_check: options.CrossCheck = False,
) -> None:
    """Say whether every allocation that has one fairness notion has another."""
    from verified.cli.outputs import Outputs
    from verified.model.implications import implication, up_to_symmetry
    from verified.model.names import class_named

    if prove and any(each is not None for each in (goods, engine, levels, scheduler, journal)):
        raise verified.InputError("--prove is for every m, so it takes no sizes, engine or journal")
    if agents == "any" and not prove:
        raise verified.InputError("--agents any goes with --prove")
    counts = numbers("--agents", "2..3" if agents == "any" else agents)
    assert counts is not None
    stated = implication(
        premise,
        conclusion,
        utilities=class_named(utilities),
        agents=counts,
        weighted=weighted,
        identical=identical,
    )
    if prove:
        run = partial(verified.prove, stated, agents=agents if agents == "any" else None)
    else:
        sizes = numbers("--goods", goods)
        run = partial(
            verified.check,
            up_to_symmetry(stated),
            goods=sizes,
            engine=engine,
            levels=levels,
            seed=seed,
            scheduler=scheduler,
            journal=journal,
        )
    Outputs(json, save=save, reports=report, journal=journal).run(
        lambda progress: run(
            timeout=timeout, jobs=jobs, smtlib=smtlib, cross_check=cross_check, progress=progress
        )
    )


def show(
    claim: Annotated[str, Argument(metavar="CLAIM|FILE.py[::NAME]")],
    agents: Annotated[str | None, Option(metavar="N|any", help="The number of agents.")] = None,
) -> None:
    """Print the program that `prove` makes of a claim."""
    from verified.api.checking import program_of

    say(program_of(claim, agents if agents == "any" else numbers("--agents", agents)))


def replay(
    counterexample: Annotated[str, Argument(metavar="COUNTEREXAMPLE.json")],
    claim: Annotated[
        str | None, Argument(metavar="[CLAIM]", help="A claim file, or another claim to try.")
    ] = None,
    timeout: options.Timeout = 600,
    json: options.Json = False,
    queries: options.Queries = False,
    regression_test: options.Regression = None,
    report: options.Reports = None,
) -> None:
    """Run a saved counterexample again."""
    from verified.cli.outputs import Outputs

    Outputs(json, queries=queries, regression=regression_test, reports=report).run(
        lambda _: verified.replay(counterexample, claim, timeout=timeout)
    )


def recheck(
    certificate: Annotated[str, Argument(metavar="CERTIFICATE")],
    claims: Annotated[
        list[str] | None, Argument(metavar="[CLAIM]...", help="Also compare these with it.")
    ] = None,
    timeout: Annotated[
        float, Option(metavar="S", help="Seconds for the checker of a DRAT proof.")
    ] = float("inf"),
    json: options.Json = False,
) -> None:
    """Check a certificate, with no solver."""
    try:
        established = verified.recheck(certificate, *claims or (), timeout=timeout)
    except verified.Rejected as reason:
        print_json({"format": 1, "rejected": str(reason)}) if json else say(f"rejected: {reason}")
        raise Exit(1) from None
    if json:
        print_json({"format": 1, "established": list(map(asdict, established))})
    else:
        say("\n".join(map(str, established)))
