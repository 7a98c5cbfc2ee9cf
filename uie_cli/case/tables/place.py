"""A column laid over the axes of a case."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.errors import InputError, listed, suggest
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

MOST_VALUES = 200_000_000
"""The most regions times steps of one value that is read in full."""
GROUP_AXES = AXES[:3]
"""Region, year and season. The rows that agree in these make one series."""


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
        """Return the table that has the column."""
        return self.column.table

    @property
    def source(self) -> Source:
        """Return the keys by which the case asks for the column."""
        return self.column.source

    def lay_out(self, values: NDArray, axes: tuple[str, ...]) -> tuple[Array, NDArray[np.int64]]:
        """Return the values over the grid, and the row that gave each. `axes` are those that they may vary along."""
        stamps = stamps_of(self.table, self.source, self.grid.time) if "hour" in axes else None
        keys = self._key_columns(stamps, axes)
        if stamps is None:
            self._refuse_keys_of_timestamps()
        labels, rows, group = self._groups(keys)
        shape = [len(labels[axis]) for axis in GROUP_AXES]
        has_series = np.bincount(group, minlength=1).max() > 1
        has_bills = stamps and stamps.until is not None and self.column.unit.is_energy and len(rows) > 0
        if stamps and (has_series or has_bills):
            laid, origins = self._by_time(stamps, values, rows, group, shape, "season" in keys)
        else:
            laid, origins = self._by_step(keys, values, rows, group, shape, "hour" in axes)
        labels["hour"] = list(range(self.grid.steps)) if origins.shape[3] > 1 else [None]
        self._check_complete(origins, labels)
        if "year" in keys:
            return self._over_model_years(laid, origins, labels["year"])
        return laid, origins

    def _key_columns(self, stamps: Stamps | None, axes: tuple[str, ...]) -> dict[str, int]:
        """Return the column of each axis that the table has one for. Raises InputError for one not among `axes`."""
        table = self.table
        time_columns = stamps.columns if stamps else []
        keys = table.key_columns([self.column.position, *table.selected, *time_columns])
        if stamps and "year" in keys and len(table.rows) == len(np.unique(stamps.seconds)) and not self.grid.has_years:
            del keys["year"]  # it only repeats the date
        for axis, column in keys.items():
            if axis not in axes:
                message = f"has the column '{table.name(column)}', but this value cannot vary by it"
                raise table.refuse(message, "Use another table.")
        return keys

    def _refuse_keys_of_timestamps(self) -> None:
        """Refuse the keys of the source that only apply to a table with timestamps."""
        for key in ("dates", "stamps", "zone", "cumulative"):
            if getattr(self.source, key):
                fix = f"Remove '{key}', or name their column with 'time'."
                raise self.table.refuse("has no timestamps", fix, key=key)

    def _over_model_years(self, laid: Array, origins: NDArray, years: list) -> tuple[Array, NDArray]:
        """Interpolate values from the table's `years` to the case's, each with the row of the nearest of those."""
        if self.grid.has_years and (absent := sorted(set(self.grid.years) - set(years))):
            self.warnings.append((f"has no rows for {listed(absent)}", "Its other years are interpolated, or held."))
        weights = self.grid.year_weights(years)
        return np.einsum("rgsh,gy->rysh", laid, weights), origins[:, weights.argmax(axis=0)]

    def _groups(self, keys: dict[str, int]) -> tuple[dict[str, list], NDArray, NDArray]:
        """Return the labels that the table tells apart, the rows that are wanted, and which series each belongs to."""
        table = self.table
        grid = self.grid
        position = {axis: np.zeros(len(table.rows), dtype=int) for axis in AXES}
        labels: dict[str, list] = {axis: [None] for axis in AXES}
        for axis in ("region", "season"):
            if axis in keys:
                labels[axis] = grid.names(axis)
                position[axis] = self._by_name(keys[axis], axis)
        if "year" in keys:
            years, position["year"] = np.unique(table.numbers(keys["year"], None)[0], return_inverse=True)
            labels["year"] = years.tolist()
            if len(years) > 1 and not grid.has_years:
                raise table.refuse("has several years, but the case has none", "Add 'time.years'.")
            if len(years) > 1000:
                raise table.refuse(f"has {len(years)} different years", "Mend its 'year' column.")
        rows = np.flatnonzero((position["region"] >= 0) & (position["season"] >= 0))
        shape = [len(labels[axis]) for axis in GROUP_AXES]
        group = np.ravel_multi_index(tuple(position[axis][rows] for axis in GROUP_AXES), shape)
        return labels, rows, group

    def _by_name(self, column: int, axis: str) -> NDArray[np.int64]:
        """Return each row's position among the regions or seasons by a column of names, or -1 if it is not wanted."""
        names = self.grid.names(axis)
        cells = [text_of(cell) for cell in self.table.cells(column)]
        by_plain_name = {plain(name): k for k, name in enumerate(names)}
        by_name = {name: k for k, name in enumerate(names)}
        position_of = {cell: by_name.get(cell, by_plain_name.get(plain(cell), -1)) for cell in dict.fromkeys(cells)}
        wanted = [by_name[name] for name in self.grid.wanted[axis]]
        unknown = [cell for cell, position in position_of.items() if position < 0]
        if unknown and not set(wanted) <= set(position_of.values()):
            fix = suggest(unknown[0], names)
            if axis == "region" and len(unknown) == len(position_of):
                fix += f" To use the rows of one of its own, add 'where: {first_series(self.table, [column])}'."
            raise self.table.refuse(f"{describe(unknown[0])} is not one of the {axis}s", fix, cells.index(unknown[0]))
        if unknown:
            self.warnings.append((f"its rows for {listed(unknown)} are not used", f"The case has no such {axis}."))
        positions = np.array([position_of[cell] for cell in cells])
        return np.where(np.isin(positions, wanted), positions, -1)

    def _refuse_too_many(self, shape: list[int], steps: int) -> None:
        """Refuse series by region in a large town, since each is laid out for all of the town's regions."""
        count = shape[0] * steps
        if count > MOST_VALUES:
            message = f"has series by region, which makes {count:,} values, and at most {MOST_VALUES:,} are read"
            raise self.table.refuse(message, "Pick one series with 'where', for an entry with its own 'regions'.")

    def _by_time(
        self, stamps: Stamps, values: NDArray, rows: NDArray, group: NDArray, shape: list[int], by_season: bool
    ) -> tuple[Array, NDArray]:
        """Lay out each series by its timestamps, and return the values with the row that gave each, or -1.

        `group` has the series of each of the `rows`, as a flat position in the `shape` of regions, years and seasons.
        """
        self._refuse_too_many(shape, self.grid.steps)
        laid = np.zeros((np.prod(shape), self.grid.steps))
        origins = np.full(laid.shape, -1)
        order = np.argsort(group, kind="stable")
        numbers, first_rows = np.unique(group[order], return_index=True)
        for number, series_rows in zip(numbers, np.split(rows[order], first_rows[1:]), strict=True):
            aligned, timing = timed_series(self.column, stamps, series_rows, values, self.grid.time, by_season)
            laid[number] = aligned.values
            origins[number] = np.where(aligned.rows < 0, series_rows[0], aligned.rows)
            if timing.span and number == numbers[0]:
                self.facts.append(timing.span)
            self.facts += aligned.facts
            self.warnings += aligned.warnings
            self.timing = timing
        return laid.reshape(*shape, -1), origins.reshape(*shape, -1)

    def _by_step(
        self, keys: dict[str, int], values: NDArray, rows: NDArray, group: NDArray, shape: list[int], hourly: bool
    ) -> tuple[Array, NDArray]:
        """Lay out each series by its order or its column 'hour', and return the values with the row of each, or -1.

        `group` has the series of each of the `rows`, as a flat position in the `shape` of regions, years and seasons.
        `keys` gives the column of each axis, and `hourly` says whether the value may vary by step.
        """
        table = self.table
        time = self.grid.time
        is_energy = self.column.unit.is_energy
        hour, steps = self._hours(keys, rows, group, hourly)
        self._refuse_too_many(shape, steps)
        origins = np.full((*shape, steps), -1)
        places, first_rows = np.unique(group * steps + hour, return_index=True)
        origins.flat[places] = rows[first_rows]
        repeated = np.setdiff1d(rows, origins)
        if len(repeated):
            fix = "Keep one of the two, or tell them apart in a 'region', 'season' or 'year' column."
            raise table.refuse("this row is for the same time and place as an earlier one", fix, repeated[0])
        if is_energy and steps != time.steps:
            raise table.refuse("holds energy, but no row for each step", "Give power, such as kW or MWh/a.")
        laid = np.where(origins >= 0, values[origins], 0.0)
        if is_energy:
            laid = laid / time.step_hours
        gap_rows = origins[np.isnan(laid)]
        if len(gap_rows):
            laid = self._filled(laid, gap_rows, len(rows))
        if self.column.may_be_total and looks_like_total(laid.reshape(-1, steps)[0], is_energy):
            self.warnings.append(total_note(table.name(self.column.position), has_times=False))
        return laid, origins

    def _filled(self, laid: Array, gap_rows: NDArray, row_count: int) -> Array:
        """Fill the gaps as the source says. Raises InputError, which lists the `gap_rows`, if any gap is left."""
        if self.source.fill:
            self.facts.append(f"{len(gap_rows)} gaps filled ({self.source.fill})")
            self.warnings += note_of_filling(len(gap_rows) / row_count)
            steps_per_day = max(1, round(24 / self.grid.time.step_hours))
            laid = np.apply_along_axis(filled, 3, laid, self.source.fill, steps_per_day)
        if np.isnan(laid).any():
            noun = "lines" if len(gap_rows) > 1 else "line"
            lines = listed((self.table.lines[row] for row in np.sort(gap_rows)), 6)
            raise self.table.refuse(f"has no value on {noun} {lines}", FILL_FIX, gap_rows.min())
        return laid

    def _hours(self, keys: dict[str, int], rows: NDArray, group: NDArray, hourly: bool) -> tuple[NDArray, int]:
        """Return the step of each of the `rows`, and how many steps the table tells apart.

        `keys` gives the column of each axis, `group` each row's series, and `hourly` whether a value may vary by step.
        """
        steps = self.grid.steps
        if "hour" in keys:
            hour = self.table.numbers(keys["hour"], self.source.decimal)[0][rows]
            bad = np.flatnonzero((hour < 0) | (hour >= steps) | (hour != np.round(hour)))
            if len(bad):
                fix = f"'hour' counts the steps of a season from 0 to {steps - 1}."
                raise self.table.refuse(f"hour {hour[bad[0]]:g} is not a step", fix, rows[bad[0]])
            return hour.astype(int), steps
        counts = np.bincount(group, minlength=1)
        if not hourly or (keys and counts.max() <= 1):
            return np.zeros(len(rows), dtype=int), 1
        wrong_counts = counts[(counts != steps) & (counts > 0)]
        if len(wrong_counts):
            raise self._wrong_row_count(keys, wrong_counts[0])
        hour = np.empty(len(rows), dtype=int)
        hour[np.argsort(group, kind="stable")] = np.arange(len(rows)) % steps
        return hour, steps

    def _wrong_row_count(self, keys: dict[str, int], count: int) -> InputError:
        """Return the error for a series of `count` rows, which is not one for each step."""
        table = self.table
        if not keys and (naming := naming_columns(table, self.grid.steps)):
            return stacked_error(table, naming)
        scope = f" for one {' and '.join(keys)}" if keys else ""
        footer = "".join(f" ({fact})" for fact in table.facts if fact.startswith("footer"))
        fix = "Give a row per step, or timestamps; say in a 'season' or 'region' column where further rows belong."
        return table.refuse(f"has {count} rows{scope}{footer}, but a season has {self.grid.steps} steps", fix)

    def _check_complete(self, origins: NDArray, labels: dict[str, list]) -> None:
        """Refuse a table that has no row for a wanted place of the grid.

        `origins` has the row for each place, or -1. `labels` names the places along each axis, or is [None] for it.
        """
        is_missing = origins < 0
        wanted = self.grid.wanted
        for dimension, axis in enumerate(AXES):
            if axis in wanted and labels[axis] != [None]:
                is_unwanted = [name not in wanted[axis] for name in labels[axis]]
                np.moveaxis(is_missing, dimension, 0)[is_unwanted] = False
        if not is_missing.any():
            return
        place = []
        for axis, position in zip(AXES, np.argwhere(is_missing)[0], strict=True):
            label = labels[axis][position]
            if label is not None:
                place.append(f"{axis} {label:g}" if axis == "year" else f"{axis} {label}")
        more = f", and {is_missing.sum() - 1} more are missing" if is_missing.sum() > 1 else ""
        raise self.table.refuse(f"has no row for {', '.join(place)}{more}", "Add the missing rows.")
