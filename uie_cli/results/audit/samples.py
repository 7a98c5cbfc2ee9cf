"""The check of an evaluation. Each sample's flows were audited when it was solved, and are not kept."""

import numpy as np

from uie_cli.results.audit.capacity import capacity, retirement, space, whole_units
from uie_cli.results.audit.declaration import Independence, Subject, check
from uie_cli.results.reading.view import Misses, View

ROUNDING = 1e-9


@check("samples", order=390, independence=Independence.FULL, subject=Subject.EVALUATION)
def samples(view: View) -> Misses:
    """Check the design, and that the failures and their share follow from the samples' figures."""
    for check_of_design in (capacity, whole_units, retirement, space):
        yield from check_of_design(view)
    figure = view("target").item()
    target = float(view("target_value"))
    values = view(f"sample_{figure}", "sample")
    missed_by = target - values if figure in ("npv", "saving") else values - target
    fails = ~view("is_served", "sample") | (missed_by > ROUNDING * abs(target) + ROUNDING)
    fails |= ~view("keeps_limits", "sample") & view("every_scenario")
    yield from view.equal("which samples fail", "sample", view("fails", "sample"), fails, 1)
    yield from view.equal("the probability of failure", "", view("failure_probability"), np.mean(fails), 1)
