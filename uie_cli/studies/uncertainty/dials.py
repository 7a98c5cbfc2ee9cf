"""The capacities that the search for a robust design may change, and the steps in which it does."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.case.errors import file_error, suggest
from uie_cli.results.metrics.sizes import own_units
from uie_cli.results.metrics.totals import asset_names

STEP_SHARE = 0.1
"""Unless the user gives a step, it is this share of the capacity, or of the mean demand where the capacity is 0."""
STORAGE_HOURS = 4
"""The step of an energy capacity of 0 is taken from so many hours of the mean demand."""
ROUNDING = 1e-9


@dataclass(frozen=True)
class Dial:
    """What is built of one asset in one place and year, which can be turned up or down in steps."""

    variable: str
    """`built`, or `built_energy` for a store's energy capacity."""
    assets: list[int]
    """The position of the asset or store; or those of a catalogue's sizes, from the smallest up."""
    place: int
    year: int
    step: float

    def turn(self, design: xr.Dataset, unit_sizes: np.ndarray, steps: int) -> bool:
        """Change the design in place by so many steps, and return whether there is such a setting.

        A capacity may be turned down by less than a whole step to reach 0. In a catalogue, a step is the next size.
        """
        built = design[self.variable].values[:, self.place, self.year]
        if len(self.assets) == 1:
            before = built[self.assets[0]]
            after = before + steps * self.step
            built[self.assets[0]] = after if after > ROUNDING * self.step else 0
            return bool(after > -self.step * (1 - ROUNDING) or before == after)
        # Setting 0 builds nothing, setting 1 the smallest size, and so on.
        setting = int(np.r_[0, built[self.assets]].argmax()) + steps
        if not 0 <= setting <= len(self.assets):
            return False
        built[self.assets] = 0
        if setting:
            chosen = self.assets[setting - 1]
            built[chosen] = unit_sizes[chosen]
        return True


def dials_for(inputs: xr.Dataset, design: xr.Dataset, steps: dict[str, float | None]) -> list[Dial]:
    """Return the capacities of a design to vary: those of the assets in `steps`, or of all that can be built.

    `steps` gives each asset's step, or None for the default. Raises InputError for an asset or a step that is wrong.
    """
    names = asset_names(inputs)
    unit_sizes = inputs["unit_size"].values
    buildable = list(dict.fromkeys(names[inputs["buildable"].values]))
    for name in steps:
        if name not in buildable:
            raise file_error(Path("--step"), f"'{name}' is no asset that can be built", suggest(name, buildable))
    mean_demand = float(inputs["demand"].sum("carrier").mean()) or 1.0
    dials = []
    for name in steps or buildable:
        # An asset with a catalogue has a position for each of its sizes.
        assets = sorted(np.flatnonzero(names == name).tolist(), key=lambda asset: unit_sizes[asset])
        step = steps.get(name)
        if step and (unit := own_units(inputs).get(name)):  # A step is given in the unit that its asset is sized in.
            step /= unit.per_capacity
        _check_step(name, step, unit_sizes[assets])
        # Sizes of which only one may be built share a dial.
        shares_dial = len(assets) == 1 or inputs["max_units"].values[assets[0]] == 1
        groups = [assets] if shares_dial else [[asset] for asset in assets]
        for group in groups:
            dials += _power_dials(inputs, design, group, step, mean_demand)
        for store in np.flatnonzero((inputs["store"] == name) & inputs["energy_buildable"]).tolist():
            for region in np.flatnonzero(inputs["allowed"].values[assets[0]]).tolist():
                built = design["built_energy"].values[store, region]
                energy_step = STEP_SHARE * (built.max() or STORAGE_HOURS * mean_demand)
                dials.append(Dial("built_energy", [store], region, int(built.argmax()), energy_step))
    return dials


def _check_step(name: str, step: float | None, unit_sizes: np.ndarray) -> None:
    """Raise InputError if a step is given for an asset with several sizes, or is no multiple of its one unit."""
    if not step or not unit_sizes[0]:
        return
    units = step / unit_sizes[0]
    if len(unit_sizes) > 1 or abs(units - round(units)) > ROUNDING:
        fix = "Give a multiple of its unit, or its name alone."
        raise file_error(Path("--step"), f"'{name}' comes in units or sizes", fix)


def _power_dials(
    inputs: xr.Dataset, design: xr.Dataset, assets: list[int], step: float | None, mean_demand: float
) -> list[Dial]:
    """Return a dial for each place of an asset, in each year in which the design builds it there, or else the first."""
    unit_size = inputs["unit_size"].values[assets[0]]
    dials = []
    for place in np.flatnonzero(inputs["allowed"].values[assets[0]]).tolist():
        built = design["built"].values[assets, place].sum(axis=0)
        years = np.flatnonzero(built).tolist() or [0]
        for year in years:
            default_step = STEP_SHARE * (built[year] or mean_demand)
            if unit_size:
                default_step = max(1, round(default_step / unit_size)) * unit_size
            dials.append(Dial("built", assets, place, year, step or default_step))
    return dials
