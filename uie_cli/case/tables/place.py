"""A column laid over the axes of a case."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.errors import listed, suggest
from uie_cli.case.schema.quantity import AXES
from uie_cli.case.tables.quantities.gaps import FILL_FIX, filled, note_of_filling
from uie_cli.case.tables.select import first_series, naming_columns, stacked_error
from uie_cli.case.tables.series import Column, Timing, timed_series
from uie_cli.case.tables.sheet import Note, text_of
from uie_cli.case.tables.source import Source
from uie_cli.case.tables.table import Table
from uie_cli.case.tables.times.meter import looks_like_total, total_note
from uie_cli.case.tables.times.stamps import Stamps, stamps_of
from uie_cli.case.text import describe, plain


@dataclass
class Placing:
    """One column on its way to the grid."""

    column: Column
    grid: Grid
    facts: list[str] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    timing: Timing | None = None
    """None for rows without timestamps."""

    @property
    def table(self) -> Table:
        return self.column.table

    @property
    def source(self) -> Source:
        return self.column.source

    def lay_out(self, values: NDArray, axes: tuple[str, ...]) -> tuple[Array, NDArray[np.int64]]:
        """Return the values over the grid, and the row that gave each. `axes` are those that they may vary along."""
        table, grid = self.table, self.grid
        stamps = stamps_of(table, self.source, grid.time) if "hour" in axes else None
        keys = table.key_columns([self.column.position, *table.selected, *(stamps.columns if stamps else ())])
        if stamps and "year" in keys and len(table.rows) == len(np.unique(stamps.seconds)) and not grid.has_years:
            del keys["year"]  # it only repeats the date
        if extra := [axis for axis in keys if axis not in axes]:
            message = f"has the column '{table.name(keys[extra[0]])}', but this value cannot vary by it"
            raise table.refuse(message, "Use another table.")
        unused = [key for key in ("dates", "stamps", "zone", "cumulative") if getattr(self.source, key)]
        if stamps is None and unused:
            fix = f"Remove '{unused[0]}', or name their column with 'time'."
            raise table.refuse("has no timestamps", fix, key=unused[0])
        labels, rows, group = self._groups(keys)
        shape = [len(labels[axis]) for axis in AXES[:3]]
        is_one_bill = stamps and stamps.until is not None and self.column.unit.is_energy and len(rows)
        if stamps and (np.bincount(group, minlength=1).max() > 1 or is_one_bill):
            laid, source = self._by_time(stamps, values, rows, group, shape, "season" in keys)
        else:
            laid, source = self._by_step(keys, values, rows, group, shape, "hour" in axes)
        labels["hour"] = list(range(grid.steps)) if source.shape[3] > 1 else [None]
        self._check_complete(source, labels)
        if "year" in keys:
            if grid.has_years and (absent := sorted(set(grid.years) - set(labels["year"]))):
                self.warnings.append(
                    (f"has no rows for {listed(absent)}", "Its other years are interpolated, or held.")
                )
            weights = grid.year_weights(labels["year"])
            laid, source = np.einsum("rgsh,gy->rysh", laid, weights), source[:, weights.argmax(axis=0)]
        return laid, source

    def _groups(self, keys: dict[str, int]) -> tuple[dict[str, list], NDArray, NDArray]:
        """Return the labels that the table tells apart, the rows that are wanted, and which series each belongs to."""
        table, grid = self.table, self.grid
        position = {axis: np.zeros(len(table.rows), dtype=int) for axis in AXES}
        labels: dict[str, list] = {axis: [None] for axis in AXES}
        for axis in ("region", "season"):
            if axis in keys:
                labels[axis], position[axis] = grid.names(axis), self._by_name(keys[axis], axis)
        if "year" in keys:
            years, position["year"] = np.unique(table.numbers(keys["year"], None)[0], return_inverse=True)
            labels["year"] = years.tolist()
            if len(years) > 1 and not grid.has_years:
                raise table.refuse("has several years, but the case has none", "Add 'time.years'.")
            if len(years) > 1000:
                raise table.refuse(f"has {len(years)} different years", "Mend its 'year' column.")
        rows = np.flatnonzero((position["region"] >= 0) & (position["season"] >= 0))
        shape = [len(labels[axis]) for axis in AXES[:3]]
        return labels, rows, np.ravel_multi_index(tuple(position[axis][rows] for axis in AXES[:3]), shape)

    def _by_name(self, column: int, axis: str) -> NDArray[np.int64]:
        names, cells = self.grid.names(axis), [text_of(cell) for cell in self.table.cells(column)]
        loose = {plain(name): k for k, name in enumerate(names)}
        known = {
            cell: names.index(cell) if cell in names else loose.get(plain(cell), -1) for cell in dict.fromkeys(cells)
        }
        wanted = [names.index(name) for name in self.grid.wanted[axis]]
        if unknown := [cell for cell, k in known.items() if k < 0]:
            if not set(wanted) <= set(known.values()):
                name, fix = unknown[0], suggest(unknown[0], names)
                if axis == "region" and len(unknown) == len(known):
                    fix += f" To use the rows of one of its own, add 'where: {first_series(self.table, [column])}'."
                raise self.table.refuse(f"{describe(name)} is not one of the {axis}s", fix, cells.index(name))
            self.warnings.append((f"its rows for {listed(unknown)} are not used", f"The case has no such {axis}."))
        position = np.array([known[cell] for cell in cells])
        return np.where(np.isin(position, wanted), position, -1)

    def _by_time(
        self, stamps: Stamps, values: NDArray, rows: NDArray, group: NDArray, shape: list[int], by_season: bool
    ) -> tuple[Array, NDArray]:
        steps = self.grid.steps
        laid, source = np.zeros((np.prod(shape), steps)), np.full((np.prod(shape), steps), -1)
        order = np.argsort(group, kind="stable")
        series, first = np.unique(group[order], return_index=True)
        for number, own in zip(series, np.split(rows[order], first[1:]), strict=True):
            found, timing = timed_series(self.column, stamps, own, values, self.grid.time, by_season)
            laid[number], source[number] = found.values, np.where(found.rows < 0, own[0], found.rows)
            self.facts += [timing.span] * bool(timing.span and number == series[0]) + found.facts
            self.warnings += found.warnings
            self.timing = timing
        return laid.reshape(*shape, -1), source.reshape(*shape, -1)

    def _by_step(
        self, keys: dict[str, int], values: NDArray, rows: NDArray, group: NDArray, shape: list[int], hourly: bool
    ) -> tuple[Array, NDArray]:
        table, time = self.table, self.grid.time
        hour, steps = self._hours(keys, rows, group, hourly)
        source = np.full((*shape, steps), -1)
        cells, first = np.unique(group * steps + hour, return_index=True)
        source.flat[cells] = rows[first]
        if len(repeated := np.setdiff1d(rows, source)):
            fix = "Keep one of the two, or tell them apart in a 'region', 'season' or 'year' column."
            raise table.refuse("this row is for the same time and place as an earlier one", fix, repeated[0])
        if self.column.unit.is_energy and steps != time.steps:
            raise table.refuse("holds energy, but no row for each step", "Give power, such as kW or MWh/a.")
        laid = np.where(source >= 0, values[source], 0.0) / (time.step_hours if self.column.unit.is_energy else 1)
        if len(gaps := source[np.isnan(laid)]):
            if self.source.fill:
                self.facts.append(f"{len(gaps)} gaps filled ({self.source.fill})")
                self.warnings += note_of_filling(len(gaps) / len(rows))
                laid = np.apply_along_axis(filled, 3, laid, self.source.fill, max(1, round(24 / time.step_hours)))
            if np.isnan(laid).any():
                lines = listed((table.lines[row] for row in np.sort(gaps)), 6)
                raise table.refuse(f"has no value on line{'s' * (len(gaps) > 1)} {lines}", FILL_FIX, gaps.min())
        if self.column.may_be_total and looks_like_total(laid.reshape(-1, steps)[0], self.column.unit.is_energy):
            self.warnings.append(total_note(table.name(self.column.position), has_times=False))
        return laid, source

    def _hours(self, keys: dict[str, int], rows: NDArray, group: NDArray, hourly: bool) -> tuple[NDArray, int]:
        """Return each row's step, and how many steps the table tells apart."""
        table, steps = self.table, self.grid.steps
        if "hour" in keys:
            hour = table.numbers(keys["hour"], self.source.decimal)[0][rows]
            if len(bad := np.flatnonzero((hour < 0) | (hour >= steps) | (hour != np.round(hour)))):
                fix = f"'hour' counts the steps of a season from 0 to {steps - 1}."
                raise table.refuse(f"hour {hour[bad[0]]:g} is not a step", fix, rows[bad[0]])
            return hour.astype(int), steps
        counts = np.bincount(group, minlength=1)
        if not hourly or (keys and counts.max() <= 1):
            return np.zeros(len(rows), dtype=int), 1
        if len(bad := counts[(counts != steps) & (counts > 0)]):
            if named := [k for k in naming_columns(table, steps) if k not in keys.values() and not keys]:
                raise stacked_error(table, named)
            each = f" for one {' and '.join(keys)}" if keys else ""
            fix = "Give a row per step, or timestamps; say in a 'season' or 'region' column where further rows belong."
            each += "".join(f" ({fact})" for fact in table.facts if fact.startswith("footer"))
            raise table.refuse(f"has {bad[0]} rows{each}, but a season has {steps} steps", fix)
        hour = np.empty(len(rows), dtype=int)
        hour[np.argsort(group, kind="stable")] = np.arange(len(rows)) % steps
        return hour, steps

    def _check_complete(self, source: NDArray, labels: dict[str, list]) -> None:
        missing, wanted = source < 0, self.grid.wanted
        for k, axis in enumerate(AXES):
            if axis in wanted and labels[axis] != [None]:
                np.moveaxis(missing, k, 0)[[name not in wanted[axis] for name in labels[axis]]] = False
        if missing.any():
            first = {axis: labels[axis][k] for axis, k in zip(AXES, np.argwhere(missing)[0], strict=True)}
            where = ", ".join(f"{a} {v:g}" if a == "year" else f"{a} {v}" for a, v in first.items() if v is not None)
            more = f", and {missing.sum() - 1} more are missing" if missing.sum() > 1 else ""
            raise self.table.refuse(f"has no row for {where}{more}", "Add the missing rows.")
