"""Rows of cells, as every format gives them and every layout rearranges them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from uie_cli.case.errors import Finding, InputError, Mark, file_error

MOST_BYTES = 200_000_000
MOST_CELLS = 30_000_000
TOP = 300
"""Rows in which a header is sought."""
Cell = str | float
Note = tuple[str, str]
"""A warning's message and its fix."""


class Shown(float):
    """A number that a spreadsheet shows with a unit. With '%' it is a fraction already."""

    unit: str


@dataclass
class Sheet:
    """The rows of a file that are not empty, with `facts` on how they were read."""

    file: Path
    rows: list[list[Cell]]
    lines: list[int]
    """The line of the file on which each row stands."""
    facts: list[str]
    separator: str = ""
    zone: str | None = None
    """The time zone that the format or the layout sets."""
    top: int | None = None
    """The row of the header, where the format or the layout sets it."""
    value_column: int | None = None
    """Where the values are, if the layout has used up the key `column`."""
    declared_unit: str = ""
    """A unit from a field that can hold nothing else."""
    warnings: list[Note] = field(default_factory=list)
    cache: dict[Any, Any] = field(default_factory=dict)

    def refuse(self, message: str, fix: str, line: int = 0, key: str = "") -> InputError:
        """Return an error that points at a `line`, or at the whole file, and at the `key` of the case."""
        return InputError(Finding(Mark(self.file, line), (key,) if key else (), message, fix))

    def rearranged(
        self, top: int, header: list[Cell], numbered: list[tuple[int, list[Cell]]], fact: str, **more: Any
    ) -> "Sheet":
        """Return a sheet that keeps the rows above `top`, and goes on with a new header and new rows.

        `numbered` has each new row behind its line in the file. `fact` says what was done, and `more` sets fields.
        """
        rows = [*self.rows[:top], header, *(row for _, row in numbered)]
        lines = [*self.lines[: top + 1], *(line for line, _ in numbered)]
        return Sheet(
            self.file, rows, lines, [*self.facts, fact], self.separator, top=top, warnings=self.warnings, **more
        )


def text_of(cell: Cell) -> str:
    """Return a cell as text, and a whole number without its '.0'."""
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def is_comment(row: list[Cell]) -> bool:
    """Tell whether a row begins with # or //, other than as a spreadsheet's mark for a missing value."""
    return isinstance(row[0], str) and row[0].startswith(("#", "//")) and not row[0].startswith(("#N/A", "#NV"))


def too_many_cells(file: Path) -> InputError:
    """Return the error for a file that is too large to hold as cells."""
    return file_error(file, f"has more than {MOST_CELLS:,} cells", "Cut it down to what the case needs.")
