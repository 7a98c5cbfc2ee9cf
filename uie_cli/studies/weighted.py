"""A weighted sum of accounts (Zheng et al., eq. 34)."""

import numpy as np

from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Goal, Outcome, Request, Weights
from uie_cli.planning.time_shares import with_share_of_time
from uie_cli.studies.epsilon_constraint import SAME, FrontSearch
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.workers import Workers

SHARE_FOR_ENDS = 0.7


def minimize_weighted(request: Request, weights: Weights) -> Outcome:
    """Minimise a sum of accounts, each divided by its range between the end points so that their units drop out."""
    inputs, options, progress = request.inputs, request.options, request.progress
    limit = with_share_of_time(request, SHARE_FOR_ENDS).options.time_limit
    with Runner(Workers(progress.stop), options, progress, limit) as runner:
        search = FrontSearch(inputs, list(weights), runner)
        progress.total = 2 * len(weights) - 1
        first = search.find_ends()
        if first.result is not None:
            search.finish_ends()
    if failed := [outcome.error for outcome in runner.outcomes if outcome.error]:
        raise RuntimeError(failed[0])
    if first.result is None:
        return Outcome(first.status, progress.elapsed)
    values = np.array([point.values for point in search.points])
    sizes, ranges = abs(values).max(axis=0), np.ptp(values, axis=0)
    ranges = np.where(ranges > SAME * sizes, ranges, np.where(sizes > 0, sizes, 1))
    scaled = np.array([weights[name] for name in search.objectives]) / sum(weights.values()) / ranges
    start, progress.total = search.points[int((values @ scaled).argmin())].outcome.x, 0
    goal = Goal(dict(zip(search.objectives, scaled.tolist(), strict=True)), start=start)
    return find_design(Request(inputs, goal, options, progress))
