"""Inputs of a blackout."""

import numpy as np

from uie_cli.case.axes.grid import constant
from uie_cli.case.derived.blackout import start_steps
from uie_cli.case.derived.run_times import steps_in
from uie_cli.case.inputs.builder import Builder


def add_blackout(builder: Builder) -> None:
    """Add when a blackout may start and how long it lasts, what must be served in it, and what can still be bought."""
    case = builder.case
    grid = builder.grid
    blackout = case.blackout
    if blackout is None:
        return
    shares = [builder.values.get(("blackout", "critical_load", name), constant(0)) for name in case.carriers]
    critical_loads = []
    for name, share in zip(case.carriers, shares, strict=True):
        load = share * builder.value(("demand", name))
        critical_loads.append(np.broadcast_to(load, (len(grid.regions), *load.shape[1:3], grid.steps)))
    builder.coords["start"] = start_steps(blackout, grid, critical_loads)
    builder.coords["dark"] = np.arange(int(steps_in(blackout.hours, case.time.step_hours)))
    builder.add_varying("critical_share", shares)
    remaining = blackout.remaining or ()
    builder.add("blackout_fuel", [np.inf if name in remaining else blackout.fuel.get(name, 0) for name in case.imports])
