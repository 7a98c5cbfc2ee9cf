"""What a front, a sweep or a set of alternatives says of its designs as a whole."""

from itertools import pairwise

import numpy as np

from uie_cli.registry.results import LAYOUT
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics import tradeoff
from uie_cli.results.metrics.totals import mean_capacities
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same, same_words

FINISHED = (Status.INFEASIBLE, Status.UNBOUNDED)
UNFINISHED = (Status.NO_SOLUTION, Status.ERROR)
"""The statuses of a run without a design."""
ROUNDING = 1e-3
"""The most by which a weighted sum is off, with weights that are stored to three digits."""


def study(view: View) -> Misses:
    """Check that a member without a design has no figures, and that the study's status fits those of its members."""
    dataset, dim = view.result, view.result.attrs["members"]
    statuses, is_empty = view("status", dim), view("attributes", dim) == ""
    if dim != "run":
        yield from same(view, dim, np.arange(1, dataset.sizes[dim] + 1))
    for k in np.flatnonzero(is_empty):
        figures = (dataset[name].isel({dim: k}) for name in LAYOUT if name in dataset)
        has_figures = any(figure.dtype.kind == "f" and figure.notnull().any() for figure in figures)
        if has_figures or statuses[k] not in (*FINISHED, *UNFINISHED):
            yield f"{dim} {view(dim, dim)[k]} has no design, but the figures or the status of one"
    if dataset.attrs["study_status"] != Status.OPTIMAL or set(statuses) & set(UNFINISHED):
        yield from same_words("study_status", dataset.attrs["study_status"], Status.FEASIBLE.value)


def front(view: View) -> Misses:
    """Work out the compromise and the cost of each step again, and check that no point beats another."""
    objectives, said = view.result.attrs["objectives"].split(","), view.result.attrs["compromise"]
    values = np.array([view(name, "point") for name in ("objective", *objectives[1:])]).T
    yield from same(view, "minimize", objectives[0])
    beats = (values[:, None] <= values).all(axis=2) & ~np.eye(len(values), dtype=bool)
    yield from view.at_most("points that are as good in every objective", "point", beats.sum(axis=0), 0, 1)
    yield from same(view, "step_cost", tradeoff.step_costs(values, objectives))
    # A bound that equals a value within the solver's tolerance may count either way.
    bounds, noise = view("bound", "point"), tradeoff.SAME * abs(values[:, 0]).max()
    surely, perhaps = (tradeoff.may_be_dominated(values, bounds + shift) for shift in (noise, -noise))
    yield from same(view, "may_be_dominated", surely | (perhaps & view("may_be_dominated", "point")), 1)

    rule, _, listed = said.partition(": ")
    chosen = view("is_compromise", "point")
    if rule in ("knee", "entropy"):
        weights = tradeoff.choose_weights(values, objectives, rule)
        yield from same_words("compromise", said, tradeoff.rule_in_words(objectives, rule, weights))
        yield from same(view, "is_compromise", tradeoff.is_compromise(values, weights), 1)
        return
    given = {name: float(weight) for name, weight in (part.split() for part in listed.split(", "))}
    weights = np.array([given[name] for name in objectives])
    yield from same_words("compromise", said, tradeoff.rule_in_words(objectives, given, weights))
    sums = tradeoff.normalised(values) @ weights
    if chosen.sum() != 1 or sums[chosen][0] > sums.min() + 3 * ROUNDING or abs(weights.sum() - 1) > 3 * ROUNDING:
        yield f"is_compromise does not mark the one best point by {said}"


def sweep(view: View) -> Misses:
    """Check that a run which holds the design of the first one has built what that built."""
    first, *others = members(view.result).values()
    for result in (result for result in others if result["design_held"]):
        misses = same(
            View(result), "built", first["built"].reindex_like(result["built"], fill_value=0), View(result).power
        )
        yield from (f"the design is not that of the first run, {miss}" for miss in misses)


def alternatives(view: View) -> Misses:
    """Check the cap on the cost, and that each asset's range spans the designs and lies within its proven bounds."""
    results, costs = list(members(view.result).values()), view("objective", "alternative")
    if view.has("within"):
        yield from same(view, "cost_cap", costs[0] + view("within") * abs(costs[0]))
    yield from view.at_most("cost_cap", "alternative", view("cost", "alternative"), view("cost_cap"), 0)
    yield from same(view, "bound", np.minimum(view("bound", "alternative")[0], costs))
    sizes = np.array([mean_capacities(result) for result in results])
    steps = {
        "nothing": 0,
        **{name: view(name, "asset") for name in ("least_capacity_bound", "least_capacity")},
        "the least of these designs": sizes.min(axis=0),
        "the most of these designs": sizes.max(axis=0),
        **{name: view(name, "asset") for name in ("most_capacity", "most_capacity_bound")},
    }
    for low, high in pairwise(steps):
        yield from view.at_most(f"{low} against {high}", "asset", steps[low], steps[high], View(results[0]).power)
