"""Outage probabilities, which depend on the number of units built, and so on the design that they lead to."""

import math
from dataclasses import replace

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.seasons.outages import with_outages
from uie_cli.planning.formulation.held import design_of, fitted
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import has
from uie_cli.results.audit import audit
from uie_cli.results.dataset.claims import NO_BOUND_UNSETTLED_OUTAGES


class Outages(Refinement):
    """Each round has the probabilities of the last design. Where designs keep taking turns, the best one is held."""

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request, solve)
        self.capacity: xr.DataArray | None = None
        """The capacities whose outage probabilities the next round has."""
        design = request.goal.design
        if design is not None and request.goal.holds_all:
            with LABELLED_WORK:
                self.capacity = fitted(design, request.inputs)["capacity"]
        self.seen: list[xr.Dataset] = []
        """A result for each different design that the rounds have given."""
        self.chosen: xr.Dataset | None = None
        """The result whose design is held, once the rounds have failed to settle on one."""

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).outages

    def approximate(self, request: Request) -> Request:
        """Return the request with the outage states of the last design, and with the chosen design held."""
        with LABELLED_WORK:
            request = replace(request, inputs=with_outages(request.inputs, self.capacity))
        return request if self.chosen is None else request.with_goal(design=design_of(self.chosen), is_floor=False)

    def review(self, outcome: Outcome, *, is_late: bool) -> bool:
        """Return whether the design has the probabilities that it was made for. If late, choose the best so far."""
        result = outcome.result
        assert result is not None
        with LABELLED_WORK:
            is_settled = not audit(result, ["outages"])
            if not any(result["capacity"].equals(other["capacity"]) for other in self.seen):
                self.seen.append(result)
        if is_late and not is_settled and not self.request.is_out_of_time:
            result = min(self.seen, key=lambda candidate: self._true_objective(candidate, latest=self.seen[-1]))
            self.chosen = result
        self.capacity = result["capacity"]
        return is_settled

    def conclude(self, outcome: Outcome) -> Outcome:
        """Return the design under its own probabilities. One that had to be chosen and held has no bound."""
        result = outcome.result
        if result is None:
            return outcome
        with LABELLED_WORK:
            is_settled = not audit(result, ["outages"])
        if not is_settled:  # its operation is as valid under its own probabilities, and needs no time
            request = self._at_own_probabilities(result, latest=result).with_goal(start=outcome.x, bound=-math.inf)
            return self.solve(request.with_options(time_limit=0, prices=False))
        if self.chosen is None:
            return outcome
        held = outcome.unproven(design_held=self.request.goal.design is not None, bound_for=NO_BOUND_UNSETTLED_OUTAGES)
        return replace(held, is_finished=True)

    def _true_objective(self, result: xr.Dataset, latest: xr.Dataset) -> float:
        """Return the objective of a result's design under its own probabilities. `latest` is the last new result."""
        request = self._at_own_probabilities(result, latest).aside()
        held = request.with_goal(design=design_of(result), is_floor=False, start=None, hint=None, probe=True)
        return self.solve(held).value

    def _at_own_probabilities(self, result: xr.Dataset, latest: xr.Dataset) -> Request:
        """Return the request with a design's probabilities, and the inputs that other refinements added to `latest`."""
        with LABELLED_WORK:
            inputs = with_outages(self.request.inputs, result["capacity"])
            latest_inputs = [name for name, array in latest.items() if array.attrs.get("role") == "input"]
            added = [name for name in latest_inputs if not has(inputs, str(name))]
            return replace(self.request, inputs=inputs.assign(latest[added]))
