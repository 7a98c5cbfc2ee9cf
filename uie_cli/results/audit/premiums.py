"""The check that no premium is paid on energy that is dumped."""

import numpy as np

from uie_cli.registry.entry import STEPS
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.flows import BUYS, NODES, PLANTS, PROCESSES, owners
from uie_cli.results.reading.tracing import supply_by_asset, traced_surplus
from uie_cli.results.reading.view import Misses, View


@check("premiums", order=240, independence=Independence.FULL)
def premiums(view: View) -> Misses:
    """Check that all that is dumped can have come from supply of that step on which no premium is paid."""
    if not view.has("premium"):
        return
    output = view("output", PROCESSES)
    unpaid = view.get("unpaid_output", PROCESSES)
    yield from view.at_most("unpaid output is negative", PROCESSES, 0, unpaid)
    yield from view.at_most("more is unpaid than is made", PROCESSES, unpaid, output)
    paid = (output - unpaid) * (view("premium", PLANTS)[owners(view)] > 0)
    for carrier, name in enumerate(view("carrier", "carrier")):
        is_rated_output = (view("rated_on", "process") == name) & (view("process_input", "process") != name)
        with_premium = paid[is_rated_output].sum(axis=0)
        dumped = view("dumped", NODES)[carrier]
        if not with_premium.any() or not dumped.any():
            continue
        without_premium = (supply_by_asset(view, carrier).sum(axis=0) - with_premium).clip(min=0)
        bought = view("imported", BUYS)[view("import_carrier", "imports") == name].sum(axis=0)
        no_sales = np.zeros(dumped.shape)
        explained = traced_surplus(view, carrier, without_premium, bought, no_sales, through_stores=False)
        typical = view.power * view.result.sizes["region"]
        yield from view.at_most("a premium is paid on what is dumped", STEPS, dumped.sum(axis=0), explained, typical)
