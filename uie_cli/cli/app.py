"""The `uie` command."""

import gc
import os
import sys
import threading
from typing import Annotated

import typer

from uie_cli import __version__
from uie_cli.cli import batch_command, case_commands, result_commands, sample_commands, solve_commands, study_commands

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
COMMANDS = (
    case_commands.init,
    case_commands.check,
    solve_commands.solve,
    solve_commands.stochastic,
    solve_commands.dispatch,
    sample_commands.evaluate,
    sample_commands.robust,
    study_commands.pareto,
    study_commands.sweep,
    study_commands.alternatives,
    result_commands.report,
    result_commands.show,
    result_commands.compare,
    result_commands.export,
    result_commands.extract,
    result_commands.verify,
    case_commands.library,
    batch_command.batch,
)
for command in COMMANDS:
    app.command()(command)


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
