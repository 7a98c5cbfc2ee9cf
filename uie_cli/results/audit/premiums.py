"""No premium is paid on energy that is dumped."""

import numpy as np

from uie_cli.registry.results import STEPS
from uie_cli.results.reading.flows import BUYS, NODES, PLANTS, PROCESSES, owners
from uie_cli.results.reading.tracing import supply_by_asset, traced_surplus
from uie_cli.results.reading.view import Misses, View


def premiums(view: View) -> Misses:
    """Check that all that is dumped can have come from supply of that step on which no premium is paid."""
    if not view.has("premium"):
        return
    output, unpaid = view("output", PROCESSES), view.get("unpaid_output", PROCESSES, 0)
    yield from view.at_most("unpaid output is negative", PROCESSES, 0, unpaid)
    yield from view.at_most("more is unpaid than is made", PROCESSES, unpaid, output)
    paid = (output - unpaid) * (view("premium", PLANTS)[owners(view)] > 0)
    rated_on, taken = view("rated_on", "process"), view("process_input", "process")
    for carrier, name in enumerate(view("carrier", "carrier")):
        with_premium = paid[(rated_on == name) & (taken != name)].sum(axis=0)
        dumped = view("dumped", NODES)[carrier]
        if not with_premium.any() or not dumped.any():
            continue
        without = (supply_by_asset(view, carrier).sum(axis=0) - with_premium).clip(min=0)
        bought = view("imported", BUYS)[view("import_carrier", "imports") == name].sum(axis=0)
        traced = traced_surplus(view, carrier, without, bought, np.zeros(dumped.shape), through_stores=False)
        typical = view.power * len(dumped)
        yield from view.at_most("a premium is paid on what is dumped", STEPS, dumped.sum(axis=0), traced, typical)
