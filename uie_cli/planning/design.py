"""A design for any inputs: in one solve, or in the rounds that typical days, outages and true flows ask for."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.seasons.outages import with_outages
from uie_cli.case.seasons.typical_days import cluster, on_days, peak_days, steps_per_day
from uie_cli.planning.elastic import elastic, hard_shortfall
from uie_cli.planning.fingerprint import fingerprint
from uie_cli.planning.formulation import Formulation, Hook
from uie_cli.planning.goal import Goal, Outcome, design_of
from uie_cli.planning.refinement.true_flows import is_accurate, relinearised
from uie_cli.process import LABELLED_WORK
from uie_cli.results.audit import audit
from uie_cli.results.dataset import extended
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress, relative_gap

MOST_ROUNDS = 8
FREE_ROUNDS = 4
"""After so many, designs whose outage probabilities keep changing are compared, and the best is held."""
UNSETTLED = "none, since each design's outage probabilities favour another design"
ROUGH_GAP = 0.05
MOST_DAY_ROUNDS = 6
DAYS_A_ROUND = 3
SHED_SHARE = 0.005
"""Of the cost, the unforeseen price of lost load for which days are added."""

_studies: dict[str, Formulation] = {}


def formulation_of(inputs: xr.Dataset, hook: Hook | None = None) -> Formulation:
    """Each process keeps its last model, so a front builds it once."""
    if hook:
        return Formulation(inputs, hook)
    with LABELLED_WORK:
        key = fingerprint(inputs) + repr(inputs.attrs)
        if key not in _studies:
            _studies.clear()
            _studies[key] = Formulation(inputs)
        return _studies[key]


def first_inputs(inputs: xr.Dataset) -> xr.Dataset:
    """Those of the first model that is solved."""
    return with_outages(on_days(inputs, cluster(inputs), peak_days(inputs)) if "typical_days" in inputs else inputs)


def find_design(
    inputs: xr.Dataset, goal: Goal, options: Options, progress: Progress, hook: Hook | None = None
) -> Outcome:
    if "typical_days" in inputs and goal.design is None:
        return _by_days(inputs, goal, options, progress, hook)
    return _refined(inputs, goal, options, progress, hook)


def _refined(inputs: xr.Dataset, goal: Goal, options: Options, progress: Progress, hook: Hook | None) -> Outcome:
    """Solves again while the true flows, or the design's own outage probabilities, differ from those assumed."""
    if "typical_flow" not in inputs and "outage_rate" not in inputs:
        return formulation_of(inputs, hook).solve(goal, options, progress)
    with LABELLED_WORK:
        model, guesses, goal = with_outages(inputs), xr.Dataset(), replace(goal, bound=-math.inf)
    best: Outcome | None = None
    seen: list[xr.Dataset] = []
    is_forced = False
    for number in range(1, MOST_ROUNDS + 1):
        # The first round of a large case only finds out where to linearise.
        is_large = model.sizes["season"] * model.sizes["hour"] > 500
        is_rough = number == 1 and is_large and not goal.probe and (options.gap or 0) < ROUGH_GAP
        outcome = formulation_of(model, hook).solve(
            goal, replace(options, gap=ROUGH_GAP) if is_rough else options, progress
        )
        if (result := outcome.result) is None:
            break
        if is_forced:
            outcome = _unproven(outcome, -math.inf, design_held=False, bound_for=UNSETTLED)
        if outcome.status != "invalid" and is_accurate(result) and not is_rough:
            return replace(outcome, is_finished=True) if is_forced else outcome
        if best is None or best.status == "invalid" or outcome.status != "invalid":
            best, best_guesses = _unproven(outcome, result["bound"].item()) if is_rough else outcome, guesses
        if progress.stop.is_set() or progress.elapsed >= options.time_limit:
            break
        with LABELLED_WORK:
            guesses = relinearised(result, number >= FREE_ROUNDS)
            is_cycling = number >= FREE_ROUNDS and bool(audit(result, ["outages"]))
            seen += [result] * all(not result["capacity"].equals(other["capacity"]) for other in seen)
        if is_cycling:
            costs = [_held(_model_for(inputs, one, guesses), one, goal, options, progress, hook).value for one in seen]
            result = seen[int(np.argmin(costs))]
            goal, is_forced = replace(goal, design=design_of(result)), True
        model, start = _model_for(inputs, result, guesses), outcome.x
        if guesses and goal.design is None:
            # Its flows break the new linear form. Without a start, any design within the gap could take its place.
            start = _held(model, result, goal, options, progress, hook).x
        goal = replace(goal, start=start, hint=outcome.x)
    if best is None or best.result is None or not audit(best.result, ["outages"]):
        return best or outcome
    # Its operation is as valid under its own probabilities, and needs no time.
    model = _model_for(inputs, best.result, best_guesses)
    goal, options = replace(goal, start=best.x), replace(options, time_limit=0, prices=False)
    return formulation_of(model, hook).solve(goal, options, progress)


def _model_for(inputs: xr.Dataset, result: xr.Dataset, guesses: xr.Dataset) -> xr.Dataset:
    """The inputs with a design's own outage probabilities, in the linear form of `guesses`."""
    with LABELLED_WORK:
        return with_outages(inputs, result["capacity"]).assign(guesses)


def _held(
    model: xr.Dataset, result: xr.Dataset, goal: Goal, options: Options, progress: Progress, hook: Hook | None
) -> Outcome:
    """The best operation of a result's design."""
    held = replace(goal, design=design_of(result), start=None, hint=None, probe=True)
    return formulation_of(model, hook).solve(held, options, Progress(started=progress.started, stop=progress.stop))


def _unproven(outcome: Outcome, bound: float, **more: object) -> Outcome:
    assert outcome.result is not None
    status = "invalid" if outcome.status == "invalid" else "feasible"
    gap = relative_gap(outcome.result["objective"].item(), bound)
    return replace(
        outcome,
        status=status,
        bound=bound,
        result=extended(outcome.result, status=status, bound=bound, gap=gap, **more),
    )


def _by_days(inputs: xr.Dataset, goal: Goal, options: Options, progress: Progress, hook: Hook | None) -> Outcome:
    """Designs on typical days, runs that through the year, and adds the days on which it falls short."""
    with LABELLED_WORK:
        clusters, own, margin = cluster(inputs), peak_days(inputs), 0.0
    goal, quick = replace(goal, start=None, hint=None, bound=-math.inf), replace(options, prices=False)
    for _ in range(MOST_DAY_ROUNDS):
        with LABELLED_WORK:
            days = _tightened(on_days(inputs, clusters, own), margin)
        caps = {name: cap - margin * abs(cap) for name, cap in goal.caps.items()}
        found = _refined(days, replace(goal, caps=caps), quick, progress, hook)
        if found.result is None:
            if found.status != "infeasible":
                return replace(found, bound=-math.inf)
            return _refined(inputs, goal, options, progress, hook)  # which proves nothing of the whole year
        typical, held = found, replace(goal, design=design_of(found.result))
        trial = _refined(elastic(inputs), Goal(caps=goal.caps, design=held.design), quick, progress, hook)
        if trial.result is None or not (worst := _worst_days(inputs, trial.result, found.result, own)):
            break
        if _is_at_a_limit(trial.result):
            margin = 2 * margin + 0.005
        own += worst
    assert typical.result is not None
    outcome = _refined(inputs, held, options, progress, hook)
    how = "run through the whole year"
    if outcome.status == "infeasible":
        outcome, how = (
            _refined(inputs, replace(held, is_floor=True), options, progress, hook),
            "enlarged on the whole year",
        )
    if outcome.status == "infeasible":
        return _refined(inputs, goal, options, progress, hook)
    if outcome.result is None:
        return replace(outcome, bound=-math.inf)
    count = days.sizes["season"] // inputs.sizes["season"]
    facts = {"typical_objective": typical.result["objective"].item(), "typical_bound": typical.result["bound"].item()}
    method = f"{typical.result['method'].item()} on {count} days, {how}"
    is_finished = typical.status == outcome.status == "optimal"
    outcome = _unproven(
        outcome,
        -math.inf,
        **facts,
        days_used=count,
        method=method,
        design_held=False,
        bound_for="none; typical_bound is for the typical days",
    )
    return replace(outcome, is_finished=is_finished)


def _worst_days(inputs: xr.Dataset, year: xr.Dataset, typical: xr.Dataset, own: list[int]) -> list[int]:
    """For each carrier the day of its largest shortfall; the day before, if that one is in use already."""
    short = hard_shortfall(inputs, year)
    shed = [result["costs"].sel(kind="lost_load").sum().item() for result in (year, typical)]
    if not short.any() and shed[0] - shed[1] > SHED_SHARE * abs(year["cost"].item()):
        short = year["unserved"]
    by_hour = short.sum(["region", "year", "season"]).transpose("carrier", "hour").values
    by_day = by_hour.reshape(len(by_hour), -1, steps_per_day(inputs))
    days: list[int] = []
    for carrier in by_day[by_day.any(axis=(1, 2))]:
        ranked = [carrier.max(axis=1).argmax(), *np.argsort(-carrier.sum(axis=1))[: DAYS_A_ROUND - 1]]
        for day in (int(day) for day in dict.fromkeys(ranked) if carrier[day].any()):
            days += [new for back in range(len(carrier)) if (new := (day - back) % len(carrier)) not in own][:1]
    return sorted(set(days))


def _limit_names(inputs: xr.Dataset) -> list[str]:
    return [name for name in map(str, inputs) if name.endswith(("_limit", "_max_energy"))]


def _is_at_a_limit(result: xr.Dataset) -> bool:
    """Whether a little more of an account would break its limit."""
    accounts = {name: name.removesuffix("_limit") for name in _limit_names(result)}
    used = {
        name: account.removeprefix("total_") if "total_" in account else f"annual_{account}"
        for name, account in accounts.items()
    }
    return any(
        bool((result[own] >= result[name] - 1e-3 * abs(result[name])).any())
        for name, own in used.items()
        if own in result
    )


def _tightened(inputs: xr.Dataset, margin: float) -> xr.Dataset:
    return inputs.assign(
        {
            name: inputs[name].copy(data=inputs[name].values * (1 - margin * np.sign(inputs[name].values)))
            for name in _limit_names(inputs)
        }
    )
