"""The check of what a result claims to have proven."""

import numpy as np

from uie_cli.registry import has
from uie_cli.results.audit.declaration import Independence, check
from uie_cli.results.reading.view import Misses, View


@check("proof", order=380, independence=Independence.FULL)
def proof(view: View) -> Misses:
    """Check that objective, bound, gap and status fit together. The bound itself cannot be proven from the file."""
    objective = float(view("objective"))
    bound = float(view("bound"))
    gap = view("gap")
    status = view("status").item()
    # A result lists every account that could be weighed, and has `cvar` only under scenarios.
    totals = [view(account) if has(view.result, account) else 0 for account in view("account", "account")]
    parts = view("weights", "account") * totals
    yield from view.equal("objective", "", objective, parts.sum(), 1e-3 * abs(parts).sum())
    yield from view.at_most("bound", "", bound, objective, 0)
    gap_is_of_levels = view.has("levels_bound") and bound == -np.inf and np.isfinite(gap)
    if gap_is_of_levels:
        objective = float(view("levels_objective"))
        bound = float(view("levels_bound"))
    implied_gap = 0 if bound == objective else (objective - bound) / np.abs(objective)
    yield from view.equal("gap", "", gap, implied_gap, 1e-3)
    if status == "optimal":
        yield from view.at_most("gap of an optimal result", "", gap, view("gap_asked"), 0.1)
    elif status != "feasible":
        yield f"status '{status}' is not that of a valid design"
