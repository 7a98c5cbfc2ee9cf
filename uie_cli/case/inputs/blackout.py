"""Inputs of a blackout."""

import numpy as np

from uie_cli.case.axes.grid import constant
from uie_cli.case.derived.blackout import start_steps
from uie_cli.case.derived.run_times import steps_in
from uie_cli.case.inputs.builder import Builder


def blackout(b: Builder) -> None:
    if (own := b.case.blackout) is None:
        return
    shares = [b.values.get(("blackout", "critical_load", name), constant(0)) for name in b.case.carriers]
    loads = (share * b.value(("demand", name)) for name, share in zip(b.case.carriers, shares, strict=True))
    critical = [np.broadcast_to(load, (len(b.grid.regions), *load.shape[1:3], b.grid.steps)) for load in loads]
    b.coords["start"] = start_steps(own, b.grid, critical)
    b.coords["dark"] = np.arange(int(steps_in(own.hours, b.case.time.step_hours)))
    b.stack("critical_share", "carrier", shares, "")
    fuel = [np.inf if name in (own.remaining or ()) else own.fuel.get(name, 0) for name in b.case.imports]
    b.plain("blackout_fuel", "imports", fuel, "energy")
