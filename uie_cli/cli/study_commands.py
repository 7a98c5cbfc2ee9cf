"""Commands that solve a case many times."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from uie_cli.cli import flags
from uie_cli.cli.steps import run_study


class Compromise(StrEnum):
    knee = "knee"
    entropy = "entropy"


def pareto(
    case: flags.CaseFile,
    objectives: Annotated[
        str, typer.Option(metavar="A,B[,C]", help="Two or three of cost, co2, water, bill, primary_energy.")
    ] = "cost,co2",
    points: Annotated[int, typer.Option(min=2, max=200, metavar="N", help="Values per limited objective.")] = 7,
    compromise: Annotated[Compromise, typer.Option(help="How to pick the suggested point.")] = Compromise.knee,
    weights: Annotated[str | None, typer.Option(metavar="cost=W,co2=W", help="Pick it by your own weights.")] = None,
    stochastic: Annotated[bool, typer.Option("--stochastic", help="Under the case's uncertainty.")] = False,
    gap: flags.Gap = None,
    time_limit: flags.TotalTime = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Find the trade-off between cost, CO2, water, bill or primary energy, and suggest a compromise."""
    given = flags.given(locals())

    def arguments() -> dict[str, Any]:
        if given.pop("weights") and compromise is not Compromise.knee:
            raise typer.BadParameter("give --weights or --compromise, not both")
        rule = flags.weights_in(weights) or compromise.value
        return given | {"objectives": flags.accounts_in(objectives, "--objectives"), "compromise": rule}

    run_study("pareto", case, json, arguments)


def sweep(
    case: flags.CaseFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH=A,B,..", help="Values for a key; or FIRST:LAST:STEP. May be repeated."),
    ] = None,
    scale: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH=F,F,..", help="Factors for a key, such as 1.1:2:0.1. May be repeated."),
    ] = None,
    combine: Annotated[bool, typer.Option("--combine", help="Run every combination, not one key at a time.")] = False,
    hold_design: Annotated[
        bool,
        typer.Option("--hold-design", help="Keep the design of the case as written, and change only its operation."),
    ] = False,
    variants: Annotated[
        list[str] | None, typer.Option("--only", metavar="VARIANT", help="Of the variants, run this. May be repeated.")
    ] = None,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    gap: flags.Gap = None,
    time_limit: flags.TotalTime = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Solve a case and its variants, or vary its figures, and compare."""
    given = flags.given(locals())
    run_study("sweep", case, json, lambda: given | {name: given[name] or () for name in ("variants", "vary", "scale")})


def alternatives(
    case: flags.CaseFile,
    within: Annotated[
        float, typer.Option(callback=flags.share, metavar="F", help="How much more they may cost: 0.05 is 5 %.")
    ] = 0.05,
    count: Annotated[int, typer.Option(min=2, metavar="N", help="How many designs, the cheapest included.")] = 4,
    gap: flags.Gap = None,
    time_limit: flags.TotalTime = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Find very different designs near the least cost: what is a must, and what is a choice."""
    given = flags.given(locals())
    run_study("alternatives", case, json, lambda: given)
