"""A table of plain values, which the terminal and the report render."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from uie_cli.results.formatting import number

Cell = str | int | float | None
"""A value in a table. None stands for a figure that does not exist, and is shown as a dash."""


class ColumnKind(Enum):
    """What a column holds. Text is set to the left, and numbers to the right."""

    TEXT = auto()
    NUMBER = auto()


@dataclass(frozen=True)
class Column:
    """The head of a column, and how its values are written."""

    title: str
    kind: ColumnKind
    unit: str = ""
    write_float: Callable[[float], str] = number

    @property
    def heading(self) -> str:
        """Return the title, with the unit in brackets if there is one."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def written(self, cell: Cell) -> str:
        """Return a cell of this column as people read it."""
        if cell is None:
            return "-"
        return self.write_float(cell) if isinstance(cell, float) else str(cell)


def text_column(title: str, unit: str = "") -> Column:
    """Return a column of names or words."""
    return Column(title, ColumnKind.TEXT, unit)


def number_column(title: str, unit: str = "", write_float: Callable[[float], str] = number) -> Column:
    """Return a column of figures. A cell may still be a text, such as 'up to 5'."""
    return Column(title, ColumnKind.NUMBER, unit, write_float)


@dataclass(frozen=True)
class Table:
    """A titled table with a cell for each column in every row."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    unit: str = ""
    """The unit that all figures share. A renderer puts it beside the title."""
    note: str | None = None
    """A remark that stands below the table."""

    def written_rows(self) -> list[list[str]]:
        """Return the rows with each cell as people read it."""
        return [[column.written(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows]
