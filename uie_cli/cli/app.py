"""The `uie` command."""

import gc
import os
import sys
import threading
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from uie_cli import __version__
from uie_cli.cli import batch_command, case_commands, result_commands, sample_commands, solve_commands, study_commands


def _plain_switches(parameters: list[Any]) -> list[Any]:
    """Keep the help from giving a type for an option that takes no value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = " "
    return parameters


class Command(TyperCommand):
    """A command whose help gives no type for its switches."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_switches(super().get_params(ctx))


class Group(TyperGroup):
    """The group of all commands, whose help gives no type for its switches."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _plain_switches(super().get_params(ctx))


app = typer.Typer(cls=Group, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "Write a case": (case_commands.init, case_commands.library, case_commands.check),
    "Find a design": (solve_commands.solve, solve_commands.stochastic, sample_commands.robust),
    "Compare designs": (study_commands.sweep, study_commands.pareto, study_commands.alternatives),
    "Try a design out": (solve_commands.dispatch, sample_commands.evaluate),
    "Read a result": (
        result_commands.report,
        result_commands.show,
        result_commands.compare,
        result_commands.export,
        result_commands.extract,
    ),
    "Check results": (result_commands.verify, batch_command.batch),
}
for panel, commands in COMMANDS.items():
    for command in commands:
        app.command(cls=Command, rich_help_panel=panel)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"uie {__version__}")
        raise typer.Exit()


@app.callback()
def about(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Design an urban energy system: what to build, where and when, for the least cost, CO2 or water."""


def main() -> None:
    """Run the command line, and end the process."""
    # Loading the libraries makes a great many objects and no garbage; looking through them costs a second.
    gc.set_threshold(100_000)
    if not any(word.startswith("--scheduler") for word in sys.argv):
        # xarray would spend half a second importing these, only to find that none of our arrays is theirs.
        sys.modules |= dict.fromkeys(("dask.array", "distributed"))  # type: ignore[arg-type]
    try:
        app(prog_name="uie")
    except SystemExit as end:
        if any(thread.name == "uie-solver" for thread in threading.enumerate()):
            # Python cannot shut down safely around a HiGHS run that has not yet noticed its stop.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(end.code if isinstance(end.code, int) else 1)
        gc.freeze()
        raise
