"""Warnings for what happens inside a model year, which takes all its calendar years to be alike."""

import math
from dataclasses import replace

import numpy as np

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.derived.lives import building_years, end_of, key_of_end, renewal_times
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import is_varying, leaves
from uie_cli.case.values.as_written import WrittenUnit, written_unit
from uie_cli.case.values.money import RATES, is_investment, is_running_price, mentions
from uie_cli.case.values.reader import Reader
from uie_cli.case.values.shaped import average_of

STEEP = 0.25
"""By how much of its size a value may be off over a model year without a warning."""
JUMP_OF_SIZE = 0.1
JUMP_OF_ALL_CHANGES = 0.25
"""A change in one year is a jump if it exceeds these shares of the value's size and of all its changes together."""
NOISE = 1e-9
MOST_CELLS = 2e7
"""A value is not laid over all calendar years to check it if that could take more numbers than this."""


def warn_within_model_years(case: Case, values: dict[Key, Array], reader: Reader) -> None:
    """Warn of each event or steep change that falls inside a model year of several calendar years.

    `values` has the case's values by their keys, and `reader` is what read them. Its document takes the warnings.
    """
    if max(reader.grid.spans) == 1:
        return
    for key, asset in case.assets().items():
        _warn_of_retirements(asset, key, reader.grid, reader.document)
        _warn_of_building_times(asset, key, reader.grid, reader.document)
    _warn_of_changing_values(case, values, reader)


def _warn_of_retirements(asset: AnyAsset, key: Key, grid: Grid, document: Document) -> None:
    """Warn of existing capacity that retires inside a model year, since it works until that year's end."""
    for position, existing in enumerate(asset.existing):
        finite_end = min(end_of(existing, asset, grid), 1e9)
        end = math.ceil(finite_end - 1e-9)
        if (year := grid.model_year_around(end)) is not None:
            field = "kept_until" if end == existing.kept_until else key_of_end(existing)
            message = f"ends in {end}, but works until {grid.last_of(year)}, since {grid.describe(year)}"
            document.warn((*key, "existing", position, field), message, grid.split_at(end))


def _warn_of_building_times(asset: AnyAsset, key: Key, grid: Grid, document: Document) -> None:
    """Warn where an asset's first year, the end of its lead time, or a renewal too late falls inside a model year."""
    if asset.first_year and (year := grid.model_year_around(asset.first_year)) is not None:
        message = f"nothing is built until after {grid.last_of(year)}, since {grid.describe(year)}"
        document.warn((*key, "first_year"), message, grid.split_at(asset.first_year))
    if years := building_years(asset, grid):
        ready = years[0] + asset.lead_time
        if (year := grid.model_year_around(ready)) is not None:
            late = f"is ready in {ready}, but does not work until after {grid.last_of(year)}"
            message = f"what is built in {years[0]} {late}, since {grid.describe(year)}"
            document.warn((*key, "lead_time"), message, grid.split_at(ready))
    ends = [math.ceil(end - 1e-9) for end in renewal_times(asset, grid)]
    late_ends = [end for end in ends if asset.last_year is not None and end > asset.last_year]
    if late_ends and (year := grid.model_year_around(late_ends[0])) is not None:
        message = f"capacity whose life ends in {late_ends[0]} is still renewed then, since {grid.describe(year)}"
        document.warn((*key, "last_year"), message, grid.split_at(late_ends[0]))


def _warn_of_changing_values(case: Case, values: dict[Key, Array], reader: Reader) -> None:
    """Read each value that may vary by year again for every calendar year, and warn if the model's is far from it."""
    grid = reader.grid
    document = reader.document
    # The years between may leave a key's range, and a table has been commented on already.
    quiet_reader = Reader(replace(document, errors=[], warnings=[]), grid, reader.converter)
    quiet_reader.tables.files = reader.tables.files
    has_one_year = len(grid.years) == 1
    words_of_change = ["year", *RATES]
    if has_one_year:  # a table by year then looks like any other
        words_of_change.append("file")
    for key, raw, kind in leaves(document.root, is_varying):
        if "year" not in kind.axes or is_investment(key) or key[-1] == "max_build":
            continue
        # Of a catalogue, only the first size is looked at.
        sizes = getattr(case.assets().get((str(key[0]), str(key[1]))), "sizes", None)
        modelled = values[key][0] if sizes else average_of(values[key])
        may_vary = modelled.shape[1] > 1 or mentions(raw, tuple(words_of_change))
        if not may_vary or modelled[:, 0].size * len(grid.calendar) > MOST_CELLS:
            continue
        wanted = quiet_reader.wanted_at(key, Quantity(kind.unit, kind.axes, absent=kind.absent))
        wanted = replace(wanted, grid=replace(wanted.grid, year_axis="calendar"), size=sizes[0] if sizes else None)
        actual = average_of(quiet_reader.read(raw, key, wanted))
        unit = written_unit(raw, wanted, reader.converter)
        if not grid.is_by_calendar(actual) or np.isnan(actual).any():
            continue
        modelled, actual = np.broadcast_arrays(grid.over_calendar(modelled), actual)
        modelled = _finite_by_year(modelled)
        actual = _finite_by_year(actual)
        is_rate_ignored = has_one_year and mentions(raw, RATES) and key not in reader.averaged
        tolerance = NOISE if is_rate_ignored else STEEP
        errors = _errors_by_model_year(modelled, actual, grid, tolerance, is_price=is_running_price(key, kind))
        if max(errors):
            _warn_of_model_year(grid.years[int(np.argmax(errors))], key, modelled, actual, unit, grid, document)


def _finite_by_year(values: Array) -> Array:
    """Return values over (region, year, season, step) with the years first, and with 0 for what is not finite."""
    return np.where(np.isfinite(values), values, 0).swapaxes(0, 1)


def _calendar_positions(grid: Grid) -> list[np.ndarray]:
    """Return for each model year the positions of its calendar years in the horizon."""
    return np.split(np.arange(sum(grid.spans)), np.cumsum(grid.spans)[:-1])


def _errors_by_model_year(
    modelled: Array, actual: Array, grid: Grid, tolerance: float, *, is_price: bool
) -> list[float]:
    """Return the mean error of a value in each model year, or 0 where it is not worth a warning.

    Both arrays are over (calendar year, region, season, step). An error is worth a warning if it jumps inside the
    model year, or if it exceeds `tolerance` times the value's size. For a price that is its size in the same model
    year, and for any other value its largest.
    """
    error = abs(actual - modelled).mean(axis=(1, 2, 3))
    model_years = _calendar_positions(grid)
    sizes = [max(abs(modelled[years]).mean(), abs(actual[years]).mean()) for years in model_years]
    all_changes = abs(np.diff(actual, axis=0)).mean(axis=(1, 2, 3)).sum()
    least_jump = max(JUMP_OF_SIZE * max(sizes), JUMP_OF_ALL_CHANGES * all_changes)
    errors = []
    for years, size in zip(model_years, sizes, strict=True):
        is_steep = error[years].mean() > tolerance * (size if is_price else max(sizes))
        has_jump = abs(np.diff(error[years])).max(initial=0) > least_jump
        errors.append(error[years].mean() if is_steep or has_jump else 0)
    return errors


def _warn_of_model_year(
    year: int, key: Key, modelled: Array, actual: Array, unit: WrittenUnit, grid: Grid, document: Document
) -> None:
    """Warn of the figure that is furthest off in a model year, and say where to split that year.

    Both arrays are over (calendar year, region, season, step). `unit` is the one in which the user wrote the value.
    """
    calendar_years = _calendar_positions(grid)[grid.years.index(year)]
    difference = abs(actual - modelled)
    error = difference.mean(axis=(1, 2, 3))[calendar_years]

    def error_if_split_at(position: int) -> float:
        return error[:position].sum() + abs(error[position:] - error[position]).sum()

    best_split = min(range(1, len(error)), key=error_if_split_at)
    worst_year = calendar_years[error.argmax()]
    cell = (worst_year, *np.unravel_index(difference[worst_year].argmax(), actual.shape[1:]))
    counted = f"{unit.figure(modelled[cell])} {unit.name}".strip()
    change = f"comes to {unit.figure(actual[cell])} in {grid.calendar[worst_year]}, but counts as {counted}"
    document.warn(key, f"{change}, since {grid.describe(year)}", grid.split_at(year + best_split))
