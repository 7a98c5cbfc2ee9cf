"""Checks of an evaluation. Each sample's flows were audited when it was solved, and are not kept."""

import numpy as np

from uie_cli.results.audit import capacity as design
from uie_cli.results.reading.view import Misses, View


def samples(view: View) -> Misses:
    """Check the design, and that the failures and their share follow from the samples' figures."""
    for check in (design.capacity, design.whole_units, design.retirement, design.space):
        yield from check(view)
    name, target = view("target").item(), float(view("target_value"))
    beyond = (view(f"sample_{name}", "sample") - target) * (-1 if name in ("npv", "saving") else 1)
    fails = ~view("is_served", "sample") | (beyond > 1e-9 * abs(target) + 1e-9)
    fails |= ~view("keeps_limits", "sample") & view("every_scenario")
    yield from view.equal("which samples fail", "sample", view("fails", "sample"), fails, 1)
    yield from view.equal("the probability of failure", "", view("failure_probability"), np.mean(fails), 1)
