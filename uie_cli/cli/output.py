"""Printing. What comes from a user's file stays text: no markup, no control characters."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import typer
from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from uie_cli.case.errors import InputError
from uie_cli.presentation.finding import Finding, Level
from uie_cli.presentation.table import ColumnKind, Table
from uie_cli.solver.options import SolverError

# These are the exit codes.
FAILED = 1
BAD_INPUT = 2
NO_DESIGN_EXISTS = 3
NO_DESIGN_FOUND = 4
INTERRUPTED = 130

STYLES = {Level.INFO: "", Level.GOOD: "", Level.WARNING: "yellow", Level.FAILURE: "red"}
CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
MOST_ERRORS = 100
_warnings: list[str] = []
"""The warnings of the running command, for its JSON. The threads of a study add to them too."""


def console(stderr: bool = False) -> Console:
    """Return a console that reads no markup and survives any encoding."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    # In a log, a table is never squeezed to fit.
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 400)


def text(value: object, style: str = "") -> Text:
    """Return a value as text, with its control characters spelled out."""
    return Text(CONTROL.sub(lambda match: repr(match[0])[1:-1], str(value)), style)


def say(message: object = "", style: str = "", stderr: bool = False) -> None:
    """Print one line, without wrapping it."""
    console(stderr).print(text(message, style), soft_wrap=True)


def warn(messages: Iterable[object]) -> None:
    """Print each message as a warning on standard error, and keep it for the JSON."""
    for message in messages:
        _warnings.append(str(message))
        say(f"warning: {message}", "yellow", stderr=True)


def print_json(data: dict[str, Any]) -> None:
    """Print the data as one line of strict JSON, with every warning that the command has given."""
    print(json.dumps(data | {"warnings": _warnings}, allow_nan=False))


def show(*items: Finding | Table) -> None:
    """Print findings and tables in this order. A finding has the colour of its level."""
    for item in items:
        if isinstance(item, Finding):
            say(item.text, STYLES[item.level])
        else:
            _show_table(item)


def _show_table(table: Table) -> None:
    """Print a blank line, and then a table's title, its rows and its note."""
    grid = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for column in table.columns:
        is_text = column.kind is ColumnKind.TEXT
        grid.add_column(text(column.heading), justify="left" if is_text else "right", overflow="fold")
    for row in table.written_rows():
        grid.add_row(*map(text, row))
    say()
    say(f"{table.title} in {table.unit}" if table.unit else table.title, "bold")
    console().print(grid)
    if table.note:
        say(table.note)


@contextmanager
def reporting_errors(as_json: bool = False) -> Iterator[None]:
    """Begin a command without warnings, and turn its every failure into a message and an exit code."""
    _warnings.clear()
    try:
        yield
    except (typer.Exit, typer.BadParameter, BrokenPipeError):
        raise
    except InputError as error:
        fail([str(finding) for finding in error.findings], BAD_INPUT, as_json)
    except SolverError as error:
        fail([f"{error}. Check its installation and licence, or leave out --solver."], FAILED, as_json)
    except KeyboardInterrupt:
        fail(["interrupted"], INTERRUPTED, as_json)
    except Exception as error:
        if os.environ.get("UIE_DEBUG"):
            raise
        hint = "This is a fault in uie: please report it with the case. UIE_DEBUG=1 shows where it arose."
        fail([f"{type(error).__name__}: {error}. {hint}"], FAILED, as_json)


def fail(messages: list[str], code: int, as_json: bool = False) -> NoReturn:
    """Print the errors, and end the command with this exit code."""
    for message in messages[:MOST_ERRORS]:
        say(f"error: {message}", "red", stderr=True)
    if len(messages) > 1:
        shown = f", of which the first {MOST_ERRORS} are shown" if len(messages) > MOST_ERRORS else ""
        say(f"{len(messages)} errors{shown}", stderr=True)
    if as_json:
        print_json({"errors": messages})
    raise typer.Exit(code)
