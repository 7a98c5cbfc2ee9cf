"""A front as one dataset, with a compromise and what each step along it costs."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.planning.goal import Many, Weights
from uie_cli.results.dataset.stack import stack
from uie_cli.results.metrics import tradeoff
from uie_cli.studies.epsilon_constraint import FrontSearch
from uie_cli.studies.execution.runner import Runner


def pareto(
    inputs: xr.Dataset, objectives: list[str], count: int, runner: Runner, compromise: str | Weights = "knee"
) -> Many:
    """Return the designs on the front between two or three accounts, along `point`.

    Each account but the first of `objectives` gets `count` caps. `compromise` is the rule that picks the suggested
    point: "knee", "entropy", or a weight for each account.
    """
    search = FrontSearch(inputs, objectives, runner)
    capped_accounts = len(objectives) - 1
    runner.progress.total = capped_accounts + count**capped_accounts
    first = search.find_ends()
    if first.result is None:
        return Many(first.status)
    search.fill(count)
    points = search.efficient()
    values = np.array([point.values for point in points])
    weights = tradeoff.choose_weights(values, search.objectives, compromise)
    by_point: dict[str, Any] = {
        "is_compromise": tradeoff.is_compromise(values, weights),
        "may_be_dominated": tradeoff.may_be_dominated(values, np.array([point.outcome.bound for point in points])),
        "step_cost": tradeoff.step_costs(values, search.objectives),
    }
    dataset = stack([point.outcome.result for point in points], "point", range(1, len(points) + 1), **by_point)
    rule = tradeoff.rule_in_words(search.objectives, compromise, weights)
    dataset.attrs |= {"objectives": ",".join(search.objectives), "compromise": rule}
    return Many(runner.status, dataset)
