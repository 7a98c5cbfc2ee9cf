"""Premiums, which are paid on what is used or sold and not on what is dumped."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.expressions import part
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import Flow, System
from uie_cli.model.limits.tracing import Trace, made_flows


def add_premiums(system: System) -> None:
    """The premium is earned on output - unpaid_output.

    All that is dumped of a carrier is traced to its supply without a premium, of which unpaid_output is a part.
    That supply is of the same step: a store could otherwise pass off what it dumps as what it took in at another time.
    """
    if not uses(system.inputs).premiums or "output" not in system.decisions:
        return
    inputs, runs = system.inputs, system.decisions["output"].pairs
    premium = runs.take(inputs["premium"])
    system.count("cost", "bonus", "output", -premium * system.hours, _owners(system, runs))

    is_dumpable = inputs["dump"].sel(carrier=inputs["rated_on"]) & (inputs["rated_on"] != inputs["process_input"])
    earners = runs.subset("earner", runs.any(premium > 0) & runs.any(is_dumpable))
    if not len(earners):
        return
    premium = earners.take(inputs["premium"])
    output = part(system["output"], earners)
    unpaid = system.add("unpaid_output", earners, upper=xr.where(premium > 0, np.inf, 0))
    system.require("unpaid_output", earners, [(1, unpaid), (-1, output)], "<=")
    system.count("cost", "bonus", "unpaid_output", premium * system.hours, _owners(system, earners))

    carriers = system.positions("carrier", earners.take(inputs["rated_on"]))
    less_output = Flow(output, earners, carriers, earners.at["region"], -1.0 * (premium > 0))
    without_premium = [
        *made_flows(system),
        less_output,
        replace(less_output, variable=unpaid, factor=-less_output.factor),
    ]
    bought = [system.flows["imported"]] if "imported" in system.flows else []
    for carrier in np.unique(carriers):
        trace = Trace(system, f"unpaid_{carrier}", int(carrier), through_stores=False)
        traced = trace.to_surplus(without_premium, bought, ("dumped",))
        system.require(f"dumped_unpaid_{carrier}", trace.nodes, [(1, traced), *trace.surplus(("dumped",))], ">=")


def _owners(system: System, runs: Pairs) -> np.ndarray:
    return system.inputs["technology"].values[runs.at["technology"]]
