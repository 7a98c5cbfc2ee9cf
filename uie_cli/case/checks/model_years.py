"""Warnings for what happens inside a model year, which takes all its calendar years to be alike."""

import math
from dataclasses import replace

import numpy as np

from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.derived.lives import building_years, end_of, renewal_times
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema import AnyAsset, Case
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import leaves
from uie_cli.case.values.as_written import WrittenUnit, written_unit
from uie_cli.case.values.money import RATES, is_investment, is_running_price, mentions
from uie_cli.case.values.reader import Reader
from uie_cli.case.values.shaped import average_of

STEEP = 0.25
"""By how much of its size a value may be off over a model year without a warning."""
STEP = (0.1, 0.25)
"""A change in one year is a step from these shares on: of the value's size, and of all its changes over the horizon."""
NOISE = 1e-9
MOST_CELLS = 2e7
"""A value is not laid over all calendar years to check it if that could take more numbers than this."""


def warn_within_model_years(case: Case, values: dict[Key, Array], reader: Reader) -> None:
    grid, document = reader.grid, reader.document
    if max(grid.spans) == 1:
        return
    for entry, asset in case.assets().items():
        _retirements(asset, entry, grid, document)
        _building(asset, entry, grid, document)
    # The years between may leave a key's range, and a table has been commented on already.
    quiet = Reader(replace(document, errors=[], warnings=[]), grid, reader.converter)
    quiet.tables.files = reader.tables.files
    for key, raw, kind in leaves(document.root):
        if not isinstance(kind, Quantity) or "year" not in kind.axes or is_investment(key) or key[-1] == "max_build":
            continue
        sizes = getattr(case.assets().get((str(key[0]), str(key[1]))), "sizes", None)
        used = values[key][0] if sizes else average_of(values[key])
        # With one model year, a table by year looks like any other.
        may_vary = used.shape[1] > 1 or mentions(raw, ("year", *RATES, *["file"] * (len(grid.years) == 1)))
        if may_vary and used[:, 0].size * len(grid.calendar) <= MOST_CELLS:
            wanted = quiet.wanted_at(key, Quantity(kind.unit, kind.axes, absent=kind.absent))
            wanted = replace(wanted, grid=replace(wanted.grid, year_axis="calendar"), size=sizes[0] if sizes else None)
            true = average_of(quiet.read(raw, key, wanted))
            is_ignored = len(grid.years) == 1 and mentions(raw, RATES) and key not in reader.averaged
            unit, steep = written_unit(raw, wanted, reader.converter), 0 if is_ignored else STEEP
            _steep_change(key, used, true, unit, grid, document, is_running_price(key, kind), steep)


def _retirements(asset: AnyAsset, key: Key, grid: Grid, document: Document) -> None:
    for k, old in enumerate(asset.existing):
        end = math.ceil(min(end_of(old, asset, grid), 1e9) - 1e-9)
        if (year := grid.model_year_around(end)) is not None:
            message = f"ends in {end}, but works until {grid.last_of(year)}, since {grid.describe(year)}"
            document.warn((*key, "existing", k, "retires" if old.age is None else "age"), message, grid.split_at(end))


def _building(asset: AnyAsset, key: Key, grid: Grid, document: Document) -> None:
    if asset.first_year and (year := grid.model_year_around(asset.first_year)) is not None:
        message = f"nothing is built until after {grid.last_of(year)}, since {grid.describe(year)}"
        document.warn((*key, "first_year"), message, grid.split_at(asset.first_year))
    for built in building_years(asset, grid)[:1]:
        if (year := grid.model_year_around(start := built + asset.lead_time)) is not None:
            late = f"is ready in {start}, but does not work until after {grid.last_of(year)}"
            message = f"what is built in {built} {late}, since {grid.describe(year)}"
            document.warn((*key, "lead_time"), message, grid.split_at(start))
    ends = [math.ceil(end - 1e-9) for end in renewal_times(asset, grid)]
    for end in [end for end in ends if asset.last_year is not None and end > asset.last_year][:1]:
        if (year := grid.model_year_around(end)) is not None:
            message = f"capacity whose life ends in {end} is still renewed then, since {grid.describe(year)}"
            document.warn((*key, "last_year"), message, grid.split_at(end))


def _steep_change(
    key: Key, used: Array, true: Array, unit: WrittenUnit, grid: Grid, document: Document, is_price: bool, steep: float
) -> None:
    """Warn of the model year in which a value is furthest from what its calendar years would give.

    A price is held against its size in that model year, and any other value against its largest.
    """
    if not grid.is_by_calendar(true) or np.isnan(true).any():
        return
    used, true = np.broadcast_arrays(grid.over_calendar(used), true)
    used, true = (np.where(np.isfinite(array), array, 0).swapaxes(0, 1) for array in (used, true))
    off = abs(true - used).mean(axis=(1, 2, 3))
    parts = np.split(np.arange(len(off)), np.cumsum(grid.spans)[:-1])
    sizes = [max(abs(array[part]).mean() for array in (used, true)) for part in parts]
    step = max(STEP[0] * max(sizes), STEP[1] * abs(np.diff(true, axis=0)).mean(axis=(1, 2, 3)).sum())
    errors = []
    for part, size in zip(parts, sizes, strict=True):
        is_steep = off[part].mean() > max(steep, NOISE) * (size if is_price else max(sizes))
        has_step = abs(np.diff(off[part])).max(initial=0) > step
        errors.append(off[part].mean() if is_steep or has_step else 0)
    if not max(errors):
        return
    year, part = grid.years[int(np.argmax(errors))], parts[int(np.argmax(errors))]
    own = off[part]
    split = min(range(1, len(own)), key=lambda k: own[:k].sum() + abs(own[k:] - own[k]).sum())
    worst = part[own.argmax()]
    cell = (worst, *np.unravel_index(abs(true - used)[worst].argmax(), true.shape[1:]))
    counted = f"{unit.figure(used[cell])} {unit.name}".strip()
    change = f"comes to {unit.figure(true[cell])} in {grid.calendar[worst]}, but counts as {counted}"
    document.warn(key, f"{change}, since {grid.describe(year)}", grid.split_at(year + split))
