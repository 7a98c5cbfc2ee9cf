"""Outage probabilities, which depend on the number of units built, and so on the design that they lead to."""

from dataclasses import replace

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.seasons.outages import with_outages
from uie_cli.planning.formulation.held import design_of, fitted
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.results.audit import audit

UNSETTLED = "none, since each design's outage probabilities favour another design"


class Outages(Refinement):
    """Each round has the probabilities of the last design. Where designs keep taking turns, the best one is held."""

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request, solve)
        self.capacity: xr.DataArray | None = None
        if (design := request.goal.design) is not None and request.goal.holds_all:
            with LABELLED_WORK:
                self.capacity = fitted(design, request.inputs)["capacity"]
        self.seen: list[xr.Dataset] = []
        self.chosen: xr.Dataset | None = None

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).outages

    def approximate(self, request: Request) -> Request:
        with LABELLED_WORK:
            request = replace(request, inputs=with_outages(request.inputs, self.capacity))
        return request if self.chosen is None else request.with_goal(design=design_of(self.chosen), is_floor=False)

    def review(self, outcome: Outcome, is_late: bool) -> bool:
        result = outcome.result
        assert result is not None
        with LABELLED_WORK:
            is_settled = not audit(result, ["outages"])
            if not any(result["capacity"].equals(other["capacity"]) for other in self.seen):
                self.seen.append(result)
        if is_late and not is_settled and not self.request.is_out_of_time:
            self.chosen = result = min(self.seen, key=lambda one: self._value(one, latest=self.seen[-1]))
        self.capacity = result["capacity"]
        return is_settled

    def conclude(self, outcome: Outcome) -> Outcome:
        if (result := outcome.result) is None:
            return outcome
        with LABELLED_WORK:
            is_settled = not audit(result, ["outages"])
        if not is_settled:  # its operation is as valid under its own probabilities, and needs no time
            request = self._at_own_probabilities(result, result).with_goal(start=outcome.x, bound=float("-inf"))
            return self.solve(request.with_options(time_limit=0, prices=False))
        if self.chosen is None:
            return outcome
        held = outcome.unproven(design_held=self.request.goal.design is not None, bound_for=UNSETTLED)
        return replace(held, is_finished=True)

    def _value(self, result: xr.Dataset, latest: xr.Dataset) -> float:
        """Return the objective of a result's design under its own probabilities."""
        request = self._at_own_probabilities(result, latest).aside()
        held = request.with_goal(design=design_of(result), is_floor=False, start=None, hint=None, probe=True)
        return self.solve(held).value

    def _at_own_probabilities(self, result: xr.Dataset, latest: xr.Dataset) -> Request:
        """Return the request with a design's probabilities, and the inputs that others added to the `latest` round."""
        with LABELLED_WORK:
            inputs = with_outages(self.request.inputs, result["capacity"])
            added = [name for name, array in latest.items() if array.attrs.get("role") == "input"]
            return replace(self.request, inputs=inputs.assign(latest[[n for n in added if n not in inputs]]))
