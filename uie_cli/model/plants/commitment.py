"""Running units: minimum load, and one mode per unit."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.capacity.presence import working
from uie_cli.model.core.expressions import part, total_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Detail, System
from uie_cli.model.plants.transitions import counts_changes


def commitment_detail(system: System, plants: Pairs) -> xr.DataArray:
    """Return the detail at which each plant's units are counted, or infinity where counting changes nothing."""
    inputs = system.inputs
    modes = np.bincount(system.positions("technology", inputs["process_technology"]))[plants.at["technology"]]
    counted = plants.any(inputs["unit_size"] > 0) & (plants.any(inputs["min_load"] > 0) | (modes > 1))
    # Fractional units cannot run either where the minimum load exceeds what is available.
    priced = plants.any((inputs["start_cost"] > 0) | (inputs["min_load"] > inputs["availability"]))
    for is_needed in counts_changes(inputs, plants).values():
        priced = priced | (counted & is_needed)
    # On a curve, the running units are part of the flows.
    curved = inputs["process_technology"].values[inputs["is_curved"].values] if uses(inputs).curves else []
    kinds = [np.isin(plants.names("technology"), curved), priced, counted]
    return plants.array(np.select(kinds, [Detail.CORE, Detail.PRICED, Detail.WHOLE], np.inf))


def add_commitment(system: System, plants: Pairs, runs: Pairs) -> None:
    """min_load unit_size running <= output <= availability unit_size running

    unit_size (sum over modes of running) <= capacity
    """
    inputs, detail = system.inputs, system.stand_ins["availability"]
    is_counted = np.isfinite(detail.values)
    if not is_counted.any():
        return
    fleets = plants.subset("fleet", is_counted)
    units = runs.subset("unit", is_counted[runs.at["plant"]])
    output, size = part(system["output"], units), units.take(inputs["unit_size"])
    running = system.add("running_units", units, whole=True, detail=units.take(detail), stake=size)
    least, most = units.take(inputs["min_load"]), units.take(inputs["availability"])
    if uses(inputs).curves:
        least, most = least.clip(min=units.take(inputs["load_from"])), most.clip(max=units.take(inputs["load_to"]))
    system.require("max_load", units, [(1, output), (-most * size, running)], "<=")
    system.require("min_load", units, [(1, output), (-least * size, running)], ">=", mask=least > 0)
    in_use = total_by(size, running, np.searchsorted(fleets.at["plant"], units.at["plant"]), fleets)
    system.require("running_units", fleets, [in_use, *working(system, fleets, -1)], "<=")
