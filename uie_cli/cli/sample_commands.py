"""Commands that judge a design on samples."""

from pathlib import Path
from typing import Annotated, Any

import typer

from uie_cli.case.text import to_number
from uie_cli.cli import flags
from uie_cli.cli.steps import run_study

Design = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A result, or a design in YAML. Default: the case is solved first.")
]
Target = Annotated[
    str | None,
    typer.Option(
        metavar="NAME[=VALUE]",
        help="The most of an account or of unserved; the least npv or saving. "
        "Default: the objective that the design reaches with the values as written.",
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(
        callback=flags.seconds, metavar="S", help="Seconds for the whole run. Samples that do not fit are left out."
    ),
]


def _named_number(text: str, option: str) -> tuple[str, float | None]:
    """Read NAME or NAME=VALUE from the text of an option. '<=' and '>=' count as '='."""
    name = text
    value = None
    if "=" in text:
        name, _, written = text.rpartition("=")
        value = to_number(written)
        if value is None:
            raise typer.BadParameter(f"'{written}' is not a plain number", param_hint=option)
    return name.strip().rstrip("<>"), value


def _with_target(given: dict[str, Any]) -> dict[str, Any]:
    """Return the options with the text of --target split into the API's `target` and `target_value`."""
    name, value = _named_number(given["target"], "--target") if given["target"] else (None, None)
    return given | {"target": name, "target_value": value}


def evaluate(
    case: flags.CaseFile,
    design: Design = None,
    target: Target = None,
    samples: flags.Samples = None,
    seed: flags.Seed = None,
    gap: flags.Gap = None,
    time_limit: TimeLimit = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Run a fixed design on fresh samples: how often it misses a target, and which inputs decide that."""
    given = flags.given(locals())
    run_study("evaluate", case, json, lambda: _with_target(given))


def robust(
    case: flags.CaseFile,
    design: Design = None,
    target: Target = None,
    steps: Annotated[
        list[str] | None,
        typer.Option(
            "--step", metavar="ASSET[=SIZE]", help="Vary this asset, by this step. May be repeated. Default: all."
        ),
    ] = None,
    search_samples: Annotated[int, typer.Option(min=1, metavar="N", help="The samples that all candidates see.")] = 200,
    rounds: Annotated[int, typer.Option(min=1, metavar="N", help="The most moves of the search.")] = 30,
    samples: flags.Samples = None,
    seed: flags.Seed = None,
    gap: flags.Gap = None,
    time_limit: TimeLimit = None,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
    json: flags.Json = False,
    variant: flags.Variant = None,
    settings: flags.Settings = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Search for the capacities that meet a target most often."""
    given = flags.given(locals())

    def arguments() -> dict[str, Any]:
        return _with_target(given) | {"steps": dict(_named_number(step, "--step") for step in steps or ())}

    run_study("robust", case, json, arguments)
