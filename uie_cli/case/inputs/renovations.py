"""Inputs of renovations, and of the hot water that they leave as it is."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import constant
from uie_cli.case.inputs.builder import Builder, among
from uie_cli.case.values.hot_water import HOT_WATER, space_heat_range

ROUNDING = 1e-9


def add_renovations(builder: Builder) -> None:
    """Add what each renovation saves in each region, what it costs, and how many may be made in a year."""
    case = builder.case
    if not case.renovations:
        return
    builder.label(renovation=case.renovations)
    builder.copy_fixed("renovation_carrier", "carrier")
    builder.copy_fixed("renovation_lifetime", "lifetime")
    builder.copy("renovation_cost", "cost")
    builder.copy_if_used("renovation_grant", "grant")
    hot_water = {name: builder.values.get(("demand", name, HOT_WATER)) for name in case.carriers}
    if any(values is not None for values in hot_water.values()):
        builder.add_varying("hot_water", [constant(0) if values is None else values for values in hot_water.values()])

    has_space_heat = {entry.carrier: _has_space_heat(builder, entry.carrier) for entry in case.renovations.values()}
    regions = builder.grid.regions
    saves = []
    for name, entry in case.renovations.items():
        is_offered = has_space_heat[entry.carrier] & among(regions, entry.regions or regions)
        saves.append(np.where(is_offered, builder.value(("renovations", name, "saves")).ravel(), 0))
    builder.add("renovation_saves", saves)
    if case.limits.renovation_rate is not None:
        _add_rate(builder, int(np.any(list(has_space_heat.values()), axis=0).sum()))


def _has_space_heat(builder: Builder, carrier: str) -> NDArray[np.bool_]:
    """Tell for each region whether it ever has a demand for a carrier that a renovation would lower."""
    has_any = (space_heat_range(builder.values, carrier) > 0).any(axis=(1, 2, 3))
    return np.broadcast_to(has_any, len(builder.grid.regions))


def _add_rate(builder: Builder, regions: int) -> None:
    """Add the rate as the whole renovations that it allows so many `regions` in each model year."""
    rate = builder.value(("limits", "renovation_rate")).ravel()
    builder.add("max_renovations", np.floor(rate * max(regions, 1) * np.array(builder.grid.spans) + ROUNDING))
