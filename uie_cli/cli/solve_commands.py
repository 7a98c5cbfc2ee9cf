"""Commands that find one design, or run one."""

from pathlib import Path
from typing import Annotated

import typer

from uie_cli.cli import flags
from uie_cli.cli.steps import run_study
from uie_cli.solver.options import DEFAULT_TIME_LIMIT

Weights = Annotated[
    str | None,
    typer.Option(metavar="cost=W,co2=W", help="Minimise a weighted sum of accounts, each divided by its range."),
]
Prices = Annotated[
    bool, typer.Option("--prices", help="Find the marginal prices even for a very large case, at some cost in time.")
]


def solve(
    case: flags.CaseFile,
    gap: flags.Gap = None,
    time_limit: flags.TimeLimit = DEFAULT_TIME_LIMIT,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    weights: Weights = None,
    prices: Prices = False,
    foresight: Annotated[
        int | None, typer.Option(min=1, metavar="YEARS", help="Plan period by period, seeing only so far ahead.")
    ] = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
    verbose: flags.Verbose = False,
) -> None:
    """Find what to build and how to run it, prove how good that is, and audit it."""
    given = flags.given(locals())
    run_study("solve", case, json, lambda: given | {"weights": flags.weights_in(weights)}, verbose)


def stochastic(
    case: flags.CaseFile,
    samples: flags.Samples = None,
    scenarios: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Reduce them to so many. Default: 20.")
    ] = None,
    seed: flags.Seed = None,
    compare: Annotated[
        bool, typer.Option(help="Solve the deterministic design too, and try it in the scenarios.")
    ] = True,
    values: Annotated[
        bool, typer.Option("--values", help="Find the value of the stochastic solution and of perfect information.")
    ] = False,
    gap: flags.Gap = None,
    time_limit: flags.TimeLimit = DEFAULT_TIME_LIMIT,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    weights: Weights = None,
    prices: Prices = False,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
    verbose: flags.Verbose = False,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Find one design for all uncertain outcomes, at the least expected cost or risk."""
    given = flags.given(locals())
    run_study("stochastic", case, json, lambda: given | {"weights": flags.weights_in(weights)}, verbose)


def dispatch(
    case: flags.CaseFile,
    design: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A result, or a design in YAML. Default: the existing plant.")
    ] = None,
    horizon: Annotated[
        float | None, typer.Option(metavar="HOURS", help="How far each window looks ahead. Default: 48.")
    ] = None,
    step: Annotated[
        float | None, typer.Option(metavar="HOURS", help="How much of each window is run. Default: 24.")
    ] = None,
    forecast: Annotated[
        str | None,
        typer.Option(metavar="VARIANT", help="Plan on this variant or case file, and settle on the case itself."),
    ] = None,
    gap: flags.Gap = None,
    time_limit: Annotated[
        float, typer.Option(callback=flags.seconds, metavar="S", help="Seconds for the whole run.")
    ] = DEFAULT_TIME_LIMIT,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    strategy: flags.StrategyName = flags.Strategy.auto,
    solver: flags.Solver = "highs",
) -> None:
    """Run a design through the case's series in rolling windows, and set it beside perfect foresight."""
    given = flags.given(locals())
    run_study("dispatch", case, json, lambda: given)
