"""Existing plant with `capacity: peak`, which is as large as its region's highest demand."""

from bisect import bisect_left

import numpy as np

from uie_cli.case.axes.grid import Array, Grid, constant
from uie_cli.case.derived.curves import rated_on
from uie_cli.case.derived.lives import end_of
from uie_cli.case.derived.values import Values, with_whole_demand
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed
from uie_cli.case.schema import Case
from uie_cli.case.schema.capacity import PEAK, ExistingPlant
from uie_cli.case.schema.plants import Technology, modes_of
from uie_cli.case.values.shaped import range_of


def with_peak_capacities(case: Case, values: Values, grid: Grid, document: Document) -> Case:
    """Return the case with a number for each `capacity: peak`, in an entry for each region. Raises InputError.

    `values` has the case's values by their keys, each over (region, year, season, step) of `grid`.
    """
    unsized = [name for name, plant in case.technologies.items() if any(old.capacity == PEAK for old in plant.existing)]
    if not unsized:
        return case
    values = with_whole_demand(case, values, grid)
    technologies = dict(case.technologies)
    for name in unsized:
        plant = technologies[name]
        first = next(position for position, old in enumerate(plant.existing) if old.capacity == PEAK)
        peaks = _peaks(plant, values, grid, document, ("technologies", name, "existing", first, "capacity"))
        technologies[name] = plant.model_copy(update={"existing": _sized(plant, peaks, grid)})
    document.raise_errors()
    return case.model_copy(update={"technologies": technologies})


def _peaks(plant: Technology, values: Values, grid: Grid, document: Document, key: Key) -> Array:
    """Return over (region, year) the highest demand so far of what a plant is rated on. Errors stand at `key`."""
    peaks = np.zeros((len(grid.regions), len(grid.years)))
    modes = modes_of("", plant).values()
    carriers = sorted({rated_on(mode) for mode in modes})
    for carrier in carriers:
        peaks = np.maximum(peaks, range_of(values.get(("demand", carrier), constant(0))).max(axis=(2, 3)))
    if any(rated_on(mode) not in (mode.output or ()) for mode in modes):
        document.error(key, "needs a plant that is rated on an output", "Change 'rated_on', or give a number.")
    elif not peaks.any():
        fix = "Give a number, or let the plant's output be the carrier of the demand."
        document.error(key, f"is 'peak', but the case has no demand for {listed(carriers)}", fix)
    return np.maximum.accumulate(peaks, axis=1)


def _sized(plant: Technology, peaks: Array, grid: Grid) -> list[ExistingPlant]:
    """Return a plant's entries of `existing`, each large enough for all model years in which it works."""
    row_of = {region: row for row, region in enumerate(grid.regions)}
    entries = []
    for old in plant.existing:
        if old.capacity != PEAK:
            entries.append(old)
            continue
        last_year = max(bisect_left(grid.years, end_of(old, plant, grid)) - 1, 0)
        for region in [old.region] if old.region else dict.fromkeys(plant.regions or grid.regions):
            capacity = float(peaks[row_of[region], last_year])
            entries.append(old.model_copy(update={"capacity": capacity, "region": region}))
    return entries
