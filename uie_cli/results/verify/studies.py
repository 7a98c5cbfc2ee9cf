"""What a front, a sweep or a set of alternatives says of its designs as a whole."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from uie_cli.registry.results import LAYOUT
from uie_cli.results.audit import Independence, Subject, check
from uie_cli.results.dataset.claims import Status
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics import tradeoff
from uie_cli.results.metrics.totals import mean_capacities
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify.compare import same, same_words

# The statuses of a run without a design
FINISHED = (Status.INFEASIBLE, Status.UNBOUNDED)
UNFINISHED = (Status.NO_SOLUTION, Status.ERROR)

ROUNDING = 1e-3
"""The most by which a weighted sum is off, with weights that are stored to three digits."""


@check("study", order=120, independence=Independence.NONE, subject=Subject.FRONT | Subject.SWEEP | Subject.ALTERNATIVES)
def study(view: View) -> Misses:
    """Check that a member without a design has no figures, and that the study's status fits those of its members."""
    dataset = view.result
    dim = dataset.attrs["members"]
    statuses = view("status", dim)
    has_no_design = view("attributes", dim) == ""
    if dim != "run":  # runs have names, and other members are numbered
        yield from same(view, dim, np.arange(1, dataset.sizes[dim] + 1))
    for member in np.flatnonzero(has_no_design):
        figures = (dataset[name].isel({dim: member}) for name in LAYOUT if view.has(name))
        has_figures = any(figure.dtype.kind == "f" and figure.notnull().any() for figure in figures)
        if has_figures or statuses[member] not in (*FINISHED, *UNFINISHED):
            yield f"{dim} {view(dim, dim)[member]} has no design, but the figures or the status of one"
    if dataset.attrs["study_status"] != Status.OPTIMAL or set(statuses) & set(UNFINISHED):
        yield from same_words("study_status", dataset.attrs["study_status"], Status.FEASIBLE.value)


@check("front", order=130, independence=Independence.NONE, subject=Subject.FRONT)
def front(view: View) -> Misses:
    """Work out the compromise and the cost of each step again, and check that no point beats another."""
    objectives = view.result.attrs["objectives"].split(",")
    values = np.array([view(name, "point") for name in ("objective", *objectives[1:])]).T
    yield from same(view, "minimize", objectives[0])
    is_as_good = (values[:, None] <= values).all(axis=2) & ~np.eye(len(values), dtype=bool)
    yield from view.at_most("points that are as good in every objective", "point", is_as_good.sum(axis=0), 0, 1)
    yield from same(view, "step_cost", tradeoff.step_costs(values, objectives))
    # A bound that equals a value within the solver's tolerance may count either way.
    bounds = view("bound", "point")
    noise = tradeoff.SAME * abs(values[:, 0]).max()
    surely = tradeoff.may_be_dominated(values, bounds + noise)
    perhaps = tradeoff.may_be_dominated(values, bounds - noise)
    yield from same(view, "may_be_dominated", surely | (perhaps & view("may_be_dominated", "point")), 1)
    yield from _compromise(view, objectives, values)


def _compromise(view: View, objectives: list[str], values: NDArray) -> Misses:
    """Check the suggested point against the front's `values`, which are over (point, objective).

    The attribute `compromise` has the rule and its weights, as in 'knee: cost 0.5, co2 0.5'.
    """
    stated = view.result.attrs["compromise"]
    rule, _, listed_weights = stated.partition(": ")
    is_chosen = view("is_compromise", "point")
    if rule in ("knee", "entropy"):
        weights = tradeoff.choose_weights(values, objectives, rule)
        yield from same_words("compromise", stated, tradeoff.rule_in_words(objectives, rule, weights))
        yield from same(view, "is_compromise", tradeoff.is_compromise(values, weights), 1)
        return
    pairs = (part.split() for part in listed_weights.split(", "))
    given = {name: float(weight) for name, weight in pairs}
    weights = np.array([given[name] for name in objectives])
    yield from same_words("compromise", stated, tradeoff.rule_in_words(objectives, given, weights))
    sums = tradeoff.normalised(values) @ weights
    tolerance = 3 * ROUNDING
    if is_chosen.sum() != 1 or sums[is_chosen][0] > sums.min() + tolerance or abs(weights.sum() - 1) > tolerance:
        yield f"is_compromise does not mark the one best point by {stated}"


@check("sweep", order=140, independence=Independence.NONE, subject=Subject.SWEEP)
def sweep(view: View) -> Misses:
    """Check that a run which holds the design of the first one has built what that built."""
    first, *others = members(view.result).values()
    for result in others:
        if result["design_held"]:
            run = View(result)
            expected = first["built"].reindex_like(result["built"], fill_value=0)
            for miss in same(run, "built", expected, run.power):
                yield f"the design is not that of the first run, {miss}"
            if run.has("renovated") and View(first).has("renovated"):
                expected = first["renovated"].reindex_like(result["renovated"], fill_value=0)
                for miss in same(run, "renovated", expected, 1):
                    yield f"the design is not that of the first run, {miss}"


@check("alternatives", order=150, independence=Independence.NONE, subject=Subject.ALTERNATIVES)
def alternatives(view: View) -> Misses:
    """Check the cap on the cost, and that each asset's range spans the designs and lies within its proven bounds."""
    results = list(members(view.result).values())
    costs = view("objective", "alternative")
    if view.has("within"):
        yield from same(view, "cost_cap", costs[0] + view("within") * abs(costs[0]))
    yield from view.at_most("cost_cap", "alternative", view("cost", "alternative"), view("cost_cap"), 0)
    yield from same(view, "bound", np.minimum(view("bound", "alternative")[0], costs))
    capacities = np.array([mean_capacities(result) for result in results])
    rising = {
        "nothing": 0,
        "least_capacity_bound": view("least_capacity_bound", "asset"),
        "least_capacity": view("least_capacity", "asset"),
        "the least of these designs": capacities.min(axis=0),
        "the most of these designs": capacities.max(axis=0),
        "most_capacity": view("most_capacity", "asset"),
        "most_capacity_bound": view("most_capacity_bound", "asset"),
    }
    typical = View(results[0]).power
    for lower, higher in pairwise(rising):
        yield from view.at_most(f"{lower} against {higher}", "asset", rising[lower], rising[higher], typical)
