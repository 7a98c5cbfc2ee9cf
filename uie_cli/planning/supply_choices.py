"""The best of a case's supply temperatures. Each is solved on its own, and the least of their bounds holds for all."""

import math
from dataclasses import replace
from typing import NoReturn

import numpy as np
import xarray as xr

from uie_cli.case.document.supply_choices import CHOICES
from uie_cli.case.errors import Finding, InputError, listed
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.planning.goal import Outcome
from uie_cli.registry import has
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import ABSENT, BoundScope, Status, bound_scope
from uie_cli.solver.progress import relative_gap

NO_CHOICE = ""
"""The label of a case that has nothing to choose."""
SAME_OBJECTIVE = 1e-7
"""Objectives that differ by less than this share are a tie, which the cost breaks."""
COARSE_BOUNDS = ("levels_bound", "typical_bound")
"""The bounds that hold for fewer steps than those of the year."""


def each_choice(loaded: LoadedCase) -> dict[str, LoadedCase]:
    """Return a case, which is at its first choice, at each of its choices by their labels. Raises InputError."""
    first, *others = loaded.document.choices or [NO_CHOICE]
    return {first: loaded} | {label: at_choice(loaded, label) for label in others}


def at_choice(loaded: LoadedCase, label: str) -> LoadedCase:
    """Return a case at another of its choices. Raises InputError, which names that choice."""
    try:
        return load_case(loaded.file, replace(loaded.changes, choice=label))
    except InputError as error:
        findings = [replace(finding, message=f"{finding.message} (with {label})") for finding in error.findings]
        raise InputError(*findings) from None


def refuse_choice(loaded: LoadedCase, reason: str, other_way: str = "") -> NoReturn:
    """Raise InputError for a case with a choice. The `reason` is a clause, and `other_way` further advice."""
    document = loaded.document
    carrier = next(origin.key[1] for origin in document.origins.values() if origin.key[2:3] == (CHOICES,))
    message = f"offers {listed(document.choices, 3)}, but {reason}"
    fix = f"Settle it with --set carriers.{carrier}.supply=VALUE{other_way and f', or {other_way}'}."
    raise InputError(
        Finding(document.mark(("carriers", carrier, "supply")), ("carriers", carrier, CHOICES), message, fix)
    )


def best_of(outcomes: dict[str, Outcome]) -> Outcome:
    """Return the outcome of the best choice, with what is proven over all of them. `outcomes` has one for each."""
    if NO_CHOICE in outcomes:
        return outcomes[NO_CHOICE]
    seconds = sum(outcome.seconds for outcome in outcomes.values())
    for failure in (Status.ERROR, Status.UNBOUNDED):
        if failed := [outcome for outcome in outcomes.values() if outcome.status == failure]:
            return replace(failed[0], seconds=seconds)
    results = {label: outcome.result for label, outcome in outcomes.items() if outcome.result is not None}
    bound = min(_bound_of(outcome) for outcome in outcomes.values())
    is_final = all(outcome.is_final for outcome in outcomes.values())
    is_finished = is_final and any(outcome.is_finished for outcome in outcomes.values())
    if not results:
        is_infeasible = all(outcome.status == Status.INFEASIBLE for outcome in outcomes.values())
        return Outcome(
            Status.INFEASIBLE if is_infeasible else Status.NO_SOLUTION, seconds, bound, is_finished=is_finished
        )

    tied = _best_results(results)
    chosen = min(tied, key=lambda label: tied[label]["cost"].item())
    labels = [("supply_choice", np.array(list(outcomes), dtype=object))]
    result = extended(
        results[chosen],
        **_proof(results[chosen], list(outcomes.values())),
        tie_break_gap=max(result["tie_break_gap"].item() for result in tied.values()),
        chosen_supply=chosen,
        choice_status=xr.DataArray(np.array([str(one.status) for one in outcomes.values()], dtype=object), labels),
        choice_objective=xr.DataArray([_objective_of(outcome) for outcome in outcomes.values()], labels),
        choice_bound=xr.DataArray([_bound_of(outcome) for outcome in outcomes.values()], labels),
    )
    status = Status(result["status"].item())
    return replace(
        outcomes[chosen], status=status, seconds=seconds, bound=bound, result=result, is_finished=is_finished
    )


def _best_results(results: dict[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """Return the results with the least objective. An invalid one counts only if there is no other."""
    valid = {label: result for label, result in results.items() if result["status"].item() != Status.INVALID}
    objectives = {label: result["objective"].item() for label, result in (valid or results).items()}
    least = min(objectives.values())
    return {
        label: results[label] for label, value in objectives.items() if value <= least + SAME_OBJECTIVE * abs(least)
    }


def _objective_of(outcome: Outcome) -> float:
    """Return the objective of an outcome's valid design, or infinity without one."""
    if outcome.result is None or outcome.status == Status.INVALID:
        return math.inf
    return float(outcome.result["objective"])


def _bound_of(outcome: Outcome, coarse: str = "bound") -> float:
    """Return what is proven of one choice for all steps, or else its bound named `coarse`, if it has that."""
    if outcome.result is None:
        return math.inf if outcome.status == Status.INFEASIBLE else outcome.bound
    return max(float(outcome.result[name]) for name in ("bound", coarse) if has(outcome.result, name))


def _proof(best: xr.Dataset, outcomes: list[Outcome]) -> dict[str, object]:
    """Return the entries of the `best` result that change once its proof must hold for all choices."""
    results = [outcome.result for outcome in outcomes if outcome.result is not None]
    names = [name for name in ("bound", *COARSE_BOUNDS) if has(best, name)]
    bounds = {name: min(_bound_of(outcome, name) for outcome in outcomes) for name in names}
    # The gap of a design from load levels is that of its levels.
    prefix = "levels_" if "levels_bound" in bounds and best["bound"] == -math.inf else ""
    gap = relative_gap(best[f"{prefix}objective"].item(), bounds[f"{prefix}bound"])
    gap_asked = max(result["gap_asked"].item() for result in results)
    status = best["status"].item()
    if status == Status.OPTIMAL and gap > max(gap_asked, best["gap"].item()) * (1 + SAME_OBJECTIVE):
        status = Status.FEASIBLE.value
    entries: dict[str, object] = {**bounds, "gap": gap, "gap_asked": gap_asked, "status": status}
    if bounds["bound"] == -math.inf and best["bound"] > -math.inf:
        entries["proved_by"] = ABSENT
    elif bound_scope(best) is BoundScope.AS_WRITTEN:  # the bound is no more general than any of its parts
        narrower = [result for result in results if bound_scope(result) is not BoundScope.AS_WRITTEN]
        entries["bound_for"] = [*narrower, best][0]["bound_for"].item()
    return entries
