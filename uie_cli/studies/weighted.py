"""A weighted sum of accounts (Zheng et al., eq. 34)."""

import numpy as np

from uie_cli.planning.design import find_design
from uie_cli.planning.goal import Goal, Outcome, Request, Weights
from uie_cli.planning.time_shares import with_share_of_time
from uie_cli.studies.epsilon_constraint import SAME, FrontSearch
from uie_cli.studies.execution.runner import Runner
from uie_cli.studies.execution.workers import Workers

SHARE_FOR_ENDS = 0.7
"""The search for the end points may take this share of the time."""


def minimize_weighted(request: Request, weights: Weights) -> Outcome:
    """Minimise a sum of accounts, each divided by its range between the end points so that their units drop out.

    An end point is the design that is best in one account. `weights` has the user's weight for each account.
    """
    progress = request.progress
    time_limit = with_share_of_time(request, SHARE_FOR_ENDS).options.time_limit
    with Runner(Workers(progress.stop), request.options, progress, time_limit) as runner:
        search = FrontSearch(request.inputs, list(weights), runner)
        progress.total = 2 * len(weights) - 1
        first = search.find_ends()
        if first.result is not None:
            search.finish_ends()
    if errors := [outcome.error for outcome in runner.outcomes if outcome.error]:
        raise RuntimeError(errors[0])
    if first.result is None:
        return Outcome(first.status, progress.elapsed, is_finished=first.is_finished)

    values = np.array([point.values for point in search.points])  # by end point and account
    sizes = abs(values).max(axis=0)
    ranges = np.ptp(values, axis=0)
    # An account that is the same at all end points is divided by its size instead.
    divisors = np.where(ranges > SAME * sizes, ranges, np.where(sizes > 0, sizes, 1))
    shares = np.array([weights[account] for account in search.objectives]) / sum(weights.values())
    scaled_weights = shares / divisors
    best_end = search.points[int((values @ scaled_weights).argmin())]
    progress.total = 0
    goal = Goal(dict(zip(search.objectives, scaled_weights.tolist(), strict=True)), start=best_end.outcome.x)
    progress.objective_name = goal.first_name
    return find_design(Request(request.inputs, goal, request.options, progress))
