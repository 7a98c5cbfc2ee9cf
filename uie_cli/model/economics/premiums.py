"""Premiums, which are paid on what is used or sold and not on what is dumped."""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import for_subset
from uie_cli.model.core.flows import Flow, FlowKind, net_supply
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import System
from uie_cli.model.limits.tracing import Trace, primary_supplies

UNPAID_OUTPUT = declare("unpaid_output", Role.PAYMENT, "The output that earns no premium is a part of all output.")
DUMPED_UNPAID = declare("dumped_unpaid", Role.PAYMENT, "All that is dumped comes from supply that earns no premium.")


def add_premiums(system: System) -> None:
    """Count the premium on each plant's output, less the part that it forgoes because it is dumped.

    earned = premium * (output - unpaid_output)
    unpaid_output <= output
    """
    inputs = system.inputs
    if not uses(inputs).premiums or "output" not in system.decisions:
        return
    runs = system.pairs_of("output")
    technologies = inputs["technology"].values
    earned = runs.take(inputs["premium"]) * system.hours
    system.add_to_account("cost", "bonus", "output", -earned, technologies[runs.at["technology"]])

    is_dumpable = inputs["dump"].sel(carrier=inputs["rated_on"]) & (inputs["rated_on"] != inputs["process_input"])
    earners = runs.subset("earner", runs.any(inputs["premium"] > 0) & runs.any(is_dumpable))
    if not len(earners):
        return
    premium = earners.take(inputs["premium"])
    unpaid_output = system.add_variable("unpaid_output", earners, upper=xr.where(premium > 0, np.inf, 0))
    terms = [
        (1, unpaid_output),
        (-1, for_subset(system["output"], earners)),
    ]
    system.require(UNPAID_OUTPUT, earners, terms, "<=")
    forgone = premium * system.hours
    system.add_to_account("cost", "bonus", "unpaid_output", forgone, technologies[earners.at["technology"]])
    _dump_only_unpaid_supply(system, earners)


def _dump_only_unpaid_supply(system: System, earners: Pairs) -> None:
    """Trace all that is dumped of the earners' carriers to supply without a premium, such as their `unpaid_output`.

    traced - dumped >= 0

    That supply is of the same step: a store could otherwise pass off what it dumps as what it took in at another time.
    """
    inputs = system.inputs
    carriers = system.positions("carrier", earners.take(inputs["rated_on"]))
    has_premium = (earners.take(inputs["premium"]) > 0).astype(float)
    regions = earners.at["region"]
    made_without_premium = [
        *primary_supplies(system),
        Flow(FlowKind.MADE, for_subset(system["output"], earners), earners, carriers, regions, -has_premium),
        Flow(FlowKind.MADE, system["unpaid_output"], earners, carriers, regions, has_premium),
    ]
    dumps = system.flows_of(FlowKind.DUMPED)
    for carrier in np.unique(carriers):
        trace = Trace(system, f"unpaid_{carrier}", int(carrier), through_stores=False)
        traced = trace.to_surplus(made_without_premium, system.flows_of(FlowKind.IMPORTED), outlets=dumps)
        terms = [
            (1, traced),
            *net_supply(dumps, trace.nodes),
        ]
        system.require(DUMPED_UNPAID, trace.nodes, terms, ">=", name=f"{DUMPED_UNPAID.name}_{carrier}")
