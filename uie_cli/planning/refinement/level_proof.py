"""What may be claimed of a design from load levels. Their bound never stands beside the figures of other steps."""

import math
from dataclasses import dataclass, replace

import xarray as xr

from uie_cli.case.derived.load_levels import Levels
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Outcome, Request
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import bound_for_levels
from uie_cli.results.finance.saving_range import BASELINE
from uie_cli.results.metrics.load_levels import AGREEMENT, disagreement
from uie_cli.solver.bounds.earlier_solve import EARLIER

PROOF = ("gap", "gap_asked", "tie_break_gap", "proved_by")
"""The entries that the year's run takes over from the levels."""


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
    def problem(self) -> str:
        """The problem that its bound belongs to, in words."""
        return bound_for_levels(self.result, len(self.levels), self.margin)

    def agrees_with(self, run: Outcome) -> bool:
        if run.result is None:
            return False
        return disagreement(run.result, self.result["objective"].item(), self.result["cost"].item()) <= AGREEMENT


def with_proof_of_levels(run: Outcome, rounds: list[Round], request: Request) -> Outcome:
    """Return a run through the year with the status and the gap of the last levels that agree with it, if any do."""
    assert run.result is not None
    last = next((one for one in reversed(rounds) if one.agrees_with(run)), rounds[-1])
    is_proven = last.result["status"].item() == run.status == "optimal" and last.agrees_with(run)
    status = "invalid" if run.status == "invalid" else "optimal" if is_proven else "feasible"
    seconds = request.progress.elapsed
    result = extended(
        run.result,
        **{name: last.result[name].item() for name in PROOF},
        **{name: last.result[name].item() for name in BASELINE if name in last.result},
        **{f"levels_{name}": last.result[name].item() for name in ("objective", "bound", "cost")},
        found_by=_finder(rounds, last),
        levels_used=len(last.levels),
        status=status,
        bound=-math.inf,
        bound_for=last.problem,
        method=f"{last.result['method'].item()} on {len(last.levels)} load levels, run through the year",
        design_held=request.goal.design is not None,
        seconds=seconds,
    )
    is_finished = last.outcome.is_final and run.is_final and last.agrees_with(run)
    return Outcome(status, seconds, -math.inf, run.value, result, last.outcome.x, is_finished=is_finished)


def _finder(rounds: list[Round], last: Round) -> str:
    """Return what found a round's design, which may have been handed on from the rounds before it."""
    finder = EARLIER
    for one in rounds:
        if one.result["found_by"].item() != EARLIER:
            finder = one.result["found_by"].item()
        if one is last:
            break
    return finder


def short_of(rough: Outcome, gap: float) -> Outcome:
    """Return the outcome of a search to a wider gap as one that has yet to reach the `gap` asked for."""
    assert rough.result is not None
    status = "invalid" if rough.status == "invalid" else "feasible"
    return replace(rough, status=status, result=extended(rough.result, status=status, gap_asked=gap))


def unchecked(last: Round) -> Outcome:
    """Return a design that there was no time to run through the year, with the figures of its levels."""
    status = "invalid" if last.outcome.status == "invalid" else "feasible"
    result = extended(last.result, status=status, bound_for=last.problem)
    return replace(last.outcome, status=status, result=result, bound=-math.inf)


def on_levels(outcome: Outcome, levels: Levels) -> Outcome:
    """Return the outcome of a solve whose figures and bound are for the same levels, and say which those are."""
    if levels.is_exact:
        return outcome
    if outcome.result is None:
        return replace(outcome, bound=-math.inf)
    problem = bound_for_levels(outcome.result, len(levels))
    return replace(outcome, result=extended(outcome.result, bound_for=problem))
