"""Arguments and options, named once so that every command spells them alike."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from uie_cli.case.text import to_number
from uie_cli.cli.stdout import reserve_stdout


class Objective(StrEnum):
    cost = "cost"
    co2 = "co2"
    water = "water"
    bill = "bill"
    primary_energy = "primary_energy"


class Gain(StrEnum):
    npv = "npv"
    saving = "saving"


class Strategy(StrEnum):
    auto = "auto"
    direct = "direct"
    round = "round"
    decompose = "decompose"
    network = "network"
    town = "town"


def share(value: float | None) -> float | None:
    """Refuse an option that is not a fraction from 0 to below 1."""
    if value is not None and not 0 <= value < 1:
        raise typer.BadParameter("give a fraction from 0 to below 1, such as 0.01 for 1 %")
    return value


def seconds(value: float | None) -> float | None:
    """Refuse an option that is not a finite time above 0."""
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("give a number of seconds above 0")
    return value


def _solver(name: str) -> str:
    """Refuse a solver that is not installed."""
    if name != "highs":
        from uie_cli.solver.backends.external import installed_solvers

        installed = installed_solvers()
        if name not in installed:
            raise typer.BadParameter(f"'{name}' is not installed. Choose from: {', '.join(installed)}")
    return name


CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case's YAML file, or a folder with a case.yaml.")]
ResultFile = Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A result file.")]
Gap = Annotated[
    float | None,
    typer.Option(
        callback=share,
        metavar="G",
        help="Stop once the design is proven within this fraction of the best. Default: 0.01; a small case, 0.",
    ),
]
TimeLimit = Annotated[
    float, typer.Option(callback=seconds, metavar="S", help="Stop after so many seconds, with the best design so far.")
]
Minimize = Annotated[
    Objective | None, typer.Option(help="Default: the case's objective, or cost. Ties go to the cheaper design.")
]
Maximize = Annotated[Gain | None, typer.Option(help="The net present value, or the saving against the reference.")]
Samples = Annotated[int | None, typer.Option(min=1, metavar="N", help="How many samples are drawn. Default: 1000.")]
Seed = Annotated[int | None, typer.Option(min=0, metavar="N", help="The same seed gives the same samples.")]
Out = Annotated[
    Path | None, typer.Option(metavar="FILE.nc", help="Where the result goes. Default: the case's name, here.")
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Let the output replace an input, or a file that uie did not write.")
]
Json = Annotated[bool, typer.Option("--json", callback=reserve_stdout, help="Print one JSON object and nothing else.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show the time that each heuristic and bound took.")]
StrategyName = Annotated[
    Strategy, typer.Option("--strategy", help="auto picks by the model's structure; direct hands it over whole.")
]
Solver = Annotated[
    str,
    typer.Option(
        callback=_solver, metavar="NAME", help="Another solver that linopy supports; it gets the whole model."
    ),
]
Variant = Annotated[str | None, typer.Option(metavar="NAME", help="Use this variant of the case.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change a key, such as imports.grid.price=45. May be repeated."),
]
TotalTime = Annotated[
    float | None,
    typer.Option(
        "--time-limit", callback=seconds, metavar="S", help="Seconds for all runs together. Default: 3600 for each."
    ),
]
Jobs = Annotated[int | None, typer.Option(min=1, metavar="N", help="Run in so many processes, at most one per core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")]


def given(parameters: dict[str, Any]) -> dict[str, Any]:
    """Return a command's options as keywords of the API, which names them alike.

    `parameters` is the `locals()` of the command, taken before it binds any other name.
    """
    options = {name: value for name, value in parameters.items() if name not in ("case", "json", "verbose")}
    return {name: value.value if isinstance(value, StrEnum) else value for name, value in options.items()}


def accounts_in(text: str, option: str) -> list[str]:
    """Read two or three different accounts, with commas between."""
    names = [name.strip() for name in text.split(",")]
    if not set(names) <= set(Objective) or len(set(names)) != len(names) or not 2 <= len(names) <= 3:
        raise typer.BadParameter(f"name two or three of {', '.join(Objective)}, with commas between", param_hint=option)
    return names


def weights_in(text: str | None) -> dict[str, float] | None:
    """Read pairs of ACCOUNT=WEIGHT, with commas between."""
    if text is None:
        return None
    parts = [part.partition("=") for part in text.split(",")]
    names = accounts_in(",".join(name for name, _, _ in parts), "--weights")
    weights = [to_number(weight) or 0 for _, _, weight in parts]
    if min(weights) <= 0:
        raise typer.BadParameter("give each a weight above 0, such as cost=0.7,co2=0.3", param_hint="--weights")
    return dict(zip(names, weights, strict=True))
