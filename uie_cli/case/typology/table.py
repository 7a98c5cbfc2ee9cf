"""A typology: for each use and class of age, what a square metre needs in a year. docs/demand.md has our sources."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.errors import listed, suggest
from uie_cli.case.tables.sheet import Sheet, text_of
from uie_cli.case.tables.table import BRACKETS, Table, without_unit
from uie_cli.case.text import describe, plain
from uie_cli.case.typology.profiles import ELECTRICITY_PROFILES, HEAT_PROFILES

SHIPPED = Path(__file__).with_name("typology.csv")
FIGURES = ("space_heat", "hot_water", "cooling", "electricity")
COLUMNS = ("use", "built_until", *FIGURES, "area_share", "heat_profile", "electricity_profile", "assumed", "source")
UNIT_OF_FIGURES = re.compile(r"kwh(/|per)\(?m\^?[2²][/*·]?(a|yr|year)?\)?")
MOST_PER_SQUARE_METRE = 10_000
"""In kWh a year. More than this is the figure of a whole building."""


@dataclass(frozen=True)
class Typology:
    """The columns of a typology. Each row is a use in one class of age."""

    uses: list[str]
    built_until: Array
    """The last year of each class. It is infinite for an open one."""
    figures: dict[str, Array]
    """Those of FIGURES that the table has, in kWh a year for each m2 of a building's `floor_area`."""
    heat_profiles: list[str]
    electricity_profiles: list[str]
    assumed: list[set[str]]
    """The figures of each row that have no source."""
    sources: list[str]

    def classes_of(self, use: str) -> list[int]:
        """Return the rows of a use, the oldest class first."""
        rows = [row for row, name in enumerate(self.uses) if name == use]
        return sorted(rows, key=lambda row: self.built_until[row])


def typology_in(sheet: Sheet, decimal: str | None) -> Typology:
    """Return the typology that a sheet holds, whose numbers have this decimal mark. Raises InputError."""
    table = _table(sheet)
    uses = [plain(text) for text in _texts(table, "use")]
    if "" in uses:
        raise table.refuse("has a row without a use", "Give each row its use.", uses.index(""))
    built_until = _numbers(table, "built_until", decimal, 9999, gap=np.inf)
    classes = list(zip(uses, built_until, strict=True))
    for row, (use, _) in enumerate(classes):
        if classes[row] in classes[:row]:
            raise table.refuse(f"has {describe(use)} twice", "Give each of its rows another 'built_until'.", row)
    share = _numbers(table, "area_share", decimal, 2, gap=1)
    given = [name for name in FIGURES if name in table.header]
    return Typology(
        uses,
        built_until,
        {name: share * _numbers(table, name, decimal, MOST_PER_SQUARE_METRE) for name in given},
        _profiles(table, "heat_profile", HEAT_PROFILES, "GHD"),
        _profiles(table, "electricity_profile", ELECTRICITY_PROFILES, "G0"),
        _assumed(table),
        _texts(table, "source"),
    )


def _table(sheet: Sheet) -> Table:
    """Return the rows under the header, which is the first row that has the heading `use`."""
    rows = [(line, row) for line, row in zip(sheet.lines, sheet.rows, strict=True) if any(map(text_of, row))]
    top = next((k for k, (_, row) in enumerate(rows) if "use" in map(plain, map(text_of, row))), len(rows))
    if top >= len(rows) - 1:
        fix = "Write the headings, such as use, built_until, space_heat and hot_water, and then a row for each class."
        raise sheet.refuse("has no rows under a heading 'use'", fix)
    (header_line, cells), *body = rows[top:]
    headings = [text_of(cell) for cell in cells]
    header = [without_unit(heading).replace(" ", "_") for heading in headings]
    for heading, name in zip(headings, header, strict=True):
        if name and name not in COLUMNS:
            raise sheet.refuse(f"{describe(heading)} is no column of a typology", suggest(name, COLUMNS), header_line)
        if name and header.count(name) > 1:
            raise sheet.refuse(f"has two columns named '{name}'", "Remove one of the two.", header_line)
        units = ["".join(groups).lower().replace(" ", "") for groups in BRACKETS.findall(heading)]
        if name in FIGURES and not all(map(UNIT_OF_FIGURES.fullmatch, units)):
            raise sheet.refuse(f"{describe(heading)} is not in kWh/m2", "Convert it to kWh/m2 a year.", header_line)
    for line, row in body:
        if any(map(text_of, row[len(header) :])):
            raise sheet.refuse("has more cells than headings", "Put a cell with a comma in quotes.", line)
    filled = [[*row, *[""] * len(header)][: len(header)] for _, row in body]
    return Table(sheet, header, [""] * len(header), filled, [line for line, _ in body], [], [])


def _texts(table: Table, name: str) -> list[str]:
    """Return a column's texts, which are empty if the table lacks it."""
    if name not in table.header:
        return [""] * len(table.rows)
    return [text_of(cell).strip() for cell in table.cells(table.header.index(name))]


def _numbers(table: Table, name: str, decimal: str | None, most: float, gap: float | None = None) -> Array:
    """Return a column's numbers, which lie between 0 and `most`. An empty cell is `gap`, or else an error."""
    numbers = np.full(len(table.rows), np.nan)
    if name in table.header:
        numbers, _ = table.numbers(table.header.index(name), decimal, gaps=gap is not None)
    for row in np.flatnonzero((numbers < 0) | (numbers > most)):
        raise table.refuse(f"'{name}' has {numbers[row]:g}", f"Write a number from 0 to {most:g}.", int(row))
    return numbers if gap is None else np.where(np.isnan(numbers), gap, numbers)


def _profiles(table: Table, name: str, known: tuple[str, ...], default: str) -> list[str]:
    """Return the standard profile that a column names for each row."""
    profiles = [text.upper() or default for text in _texts(table, name)]
    for row, profile in enumerate(profiles):
        if profile not in known:
            raise table.refuse(f"'{name}' has {describe(profile)}", f"Write one of {listed(known, 20)}.", row)
    return profiles


def _assumed(table: Table) -> list[set[str]]:
    """Return the figures that the column `assumed` names in each row."""
    assumed = [set(re.findall(r"\w+", text.lower())) for text in _texts(table, "assumed")]
    for row, names in enumerate(assumed):
        for name in sorted(names - set(FIGURES)):
            raise table.refuse(f"'assumed' has {describe(name)}", f"List some of {listed(FIGURES)}.", row)
    return assumed
