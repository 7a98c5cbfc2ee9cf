"""Old plant that retires inside a model year works on for free. A comparison with doing nothing says so."""

import math
from dataclasses import replace
from typing import NamedTuple

import xarray as xr

from uie_cli.case.derived.doing_nothing import DoingNothing, has_price
from uie_cli.case.derived.lives import end_of
from uie_cli.case.errors import InputError, listed
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.case.uncertain.scenarios import Scenarios, stochastic_inputs

ROUNDING = 1e-9
"""A life that ends this many years into a calendar year counts as ending before it."""


class Overdue(NamedTuple):
    """An asset, and a calendar year inside a model year in which some of its old plant retires."""

    asset: str
    year: int


def overdue_plant(reference: LoadedCase) -> list[Overdue]:
    """Return the retirements inside model years of the plant that doing nothing keeps, by asset and year."""
    case = reference.case
    if not isinstance(case, DoingNothing):
        return []
    retirements = set()
    for (_, name), asset in case.assets().items():
        for old_plant in asset.existing:
            if name not in case.kept or not old_plant.capacity:
                continue
            end = end_of(old_plant, asset, reference.grid)
            if math.isfinite(end):
                retirements.add(Overdue(name, math.ceil(end - ROUNDING)))
    return sorted(plant for plant in retirements if reference.grid.model_year_around(plant.year) is not None)


def renewed_on_time(reference: LoadedCase, overdue: list[Overdue], scenarios: Scenarios | None) -> xr.Dataset | None:
    """Return the inputs of doing nothing with a model year from each retirement on.

    There are none if some of the plant has no price, or if the case has no values or no draws for such a year.
    """
    assets = {name: asset for (_, name), asset in reference.case.assets().items()}
    if not all(has_price(assets[plant.asset]) for plant in overdue):
        return None
    if scenarios and any("year" in factor.per for factor in reference.factors):
        return None
    grid = reference.grid
    starts = sorted({*grid.years, *(plant.year for plant in overdue)})
    ends = [*starts[1:], grid.years[-1] + grid.spans[-1]]
    spans = ", ".join(f"{start}: {end - start}" for start, end in zip(starts, ends, strict=True))
    settings = (*reference.changes.settings, f"time.years={{{spans}}}")
    try:
        split = load_case(reference.file, replace(reference.changes, settings=settings))
        return stochastic_inputs(split, scenarios) if scenarios and split.factors else split.inputs
    except InputError:
        return None


def with_overdue(inputs: xr.Dataset, reference: LoadedCase, overdue: list[Overdue], cost: float) -> xr.Dataset:
    """Return the inputs with the plant that is overdue in each model year, and the `cost` that is left out for it."""
    is_overdue = xr.DataArray(False, [inputs.indexes["asset"], inputs.indexes["year"]]).copy()
    for plant in overdue:
        if plant.asset in inputs.indexes["asset"]:
            is_overdue.loc[plant.asset, reference.grid.model_year_around(plant.year)] = True
    left_out = xr.Variable((), cost, {"units": inputs.attrs["currency_unit"]})
    inputs = inputs.assign(reference_is_overdue=is_overdue, reference_renewal_left_out=left_out)
    return inputs.assign_attrs(reference_overdue=listed([f"'{plant.asset}' in {plant.year}" for plant in overdue]))
