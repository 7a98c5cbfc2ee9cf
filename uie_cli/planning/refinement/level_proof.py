"""What may be claimed of a design from load levels. Their bound never stands beside the figures of other steps."""

import math
from dataclasses import dataclass, replace

import xarray as xr

from uie_cli.case.derived.load_levels import Levels
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Outcome, Request
from uie_cli.registry import has
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status, bound_for_levels
from uie_cli.results.finance.saving_range import BASELINE
from uie_cli.results.metrics.load_levels import AGREEMENT, disagreement
from uie_cli.solver.bounds.earlier_solve import EARLIER

PROOF = ("gap", "gap_asked", "tie_break_gap", "proved_by")
"""The entries that the year's run takes over from the levels."""

HISTORY = ("bound_for", "method", "found_by", "design_held")
"""The entries that say how a design came about."""


@dataclass(frozen=True)
class Round:
    """One search on some levels that gave a design."""

    outcome: Outcome
    result: xr.Dataset
    levels: Levels
    margin: float
    """The share by which its limits were tighter than the case's."""

    @property
    def design(self) -> xr.Dataset:
        return design_of(self.result)

    @property
    def bound_for(self) -> str:
        """The problem that its bound belongs to, in words."""
        return bound_for_levels(self.result, len(self.levels), self.margin)

    def agrees_with(self, run: Outcome) -> bool:
        """Return whether a run through the year has nearly the objective and the cost that these levels gave."""
        if run.result is None:
            return False
        return disagreement(run.result, self.result["objective"].item(), self.result["cost"].item()) <= AGREEMENT


def with_proof_of_levels(run: Outcome, rounds: list[Round], request: Request) -> Outcome:
    """Return a run through the year with the status and the gap of the last round whose levels agree with it.

    If no round agrees, the figures of the levels are those of the last round, and nothing counts as proven.
    """
    assert run.result is not None
    proving = next((earlier for earlier in reversed(rounds) if earlier.agrees_with(run)), rounds[-1])
    on_levels = proving.result
    agrees = proving.agrees_with(run)
    are_both_optimal = on_levels["status"].item() == Status.OPTIMAL and run.status == Status.OPTIMAL
    status = run.design_status(is_proven=are_both_optimal and agrees)
    seconds = request.progress.elapsed
    result = extended(
        run.result,
        **{name: on_levels[name].item() for name in PROOF},
        **{name: on_levels[name].item() for name in BASELINE if name in on_levels},
        **{f"levels_{name}": on_levels[name].item() for name in ("objective", "bound", "cost")},
        found_by=_found_by(rounds, proving),
        levels_used=len(proving.levels),
        status=status,
        bound=-math.inf,
        bound_for=proving.bound_for,
        method=f"{on_levels['method'].item()} on {len(proving.levels)} load levels, run through the year",
        design_held=request.goal.design is not None,
        seconds=seconds,
    )
    is_finished = proving.outcome.is_final and run.is_final and agrees
    return Outcome(status, seconds, -math.inf, run.value, result, proving.outcome.x, is_finished=is_finished)


def with_proof_of(run: Outcome, on_levels: Outcome) -> Outcome:
    """Return the run of a design through all steps with the proof of an outcome whose figures are those of levels."""
    assert run.result is not None
    assert on_levels.result is not None
    earlier = on_levels.result
    entries = {name: earlier[name].item() for name in (*PROOF, *BASELINE, *HISTORY) if name in earlier}
    prefix = "levels_" if has(earlier, "levels_bound") else ""
    objective, bound, cost = (earlier[prefix + name].item() for name in ("objective", "bound", "cost"))
    is_proven = on_levels.status == Status.OPTIMAL and disagreement(run.result, objective, cost) <= AGREEMENT
    status = run.design_status(is_proven=is_proven)
    result = extended(
        run.result,
        **entries,
        levels_objective=objective,
        levels_bound=bound,
        levels_cost=cost,
        levels_used=earlier["levels_used" if prefix else "load_levels"].item(),
        status=status,
        bound=-math.inf,
    )
    return replace(on_levels, status=status, seconds=run.seconds, bound=-math.inf, value=run.value, result=result)


def _found_by(rounds: list[Round], last: Round) -> str:
    """Return the heuristic that found the design of `last`, which may have been handed on from the rounds before it."""
    finder = EARLIER
    for earlier in rounds:
        if earlier.result["found_by"].item() != EARLIER:
            finder = earlier.result["found_by"].item()
        if earlier is last:
            break
    return finder


def short_of(rough: Outcome, gap: float) -> Outcome:
    """Return the outcome of a search to a wider gap as one that has yet to reach the `gap` asked for."""
    assert rough.result is not None
    status = rough.design_status(is_proven=False)
    return replace(rough, status=status, result=extended(rough.result, status=status, gap_asked=gap))


def unchecked(last: Round) -> Outcome:
    """Return a design that there was no time to run through the year, with the figures of its levels."""
    status = last.outcome.design_status(is_proven=False)
    result = extended(last.result, status=status, bound_for=last.bound_for)
    return replace(last.outcome, status=status, result=result, bound=-math.inf)


def naming_levels(outcome: Outcome, levels: Levels) -> Outcome:
    """Return the outcome of a solve whose figures and bound are for the same levels, and say which those are."""
    if levels.is_exact:
        return outcome
    if outcome.result is None:
        return replace(outcome, bound=-math.inf)
    bound_for = bound_for_levels(outcome.result, len(levels))
    return replace(outcome, result=extended(outcome.result, bound_for=bound_for))
