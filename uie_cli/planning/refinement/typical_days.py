"""A design made on typical days, run through the whole year, with the days added that it was not made for."""

import math
from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.seasons.typical_days import cluster, on_days, peak_days, steps_per_day
from uie_cli.planning.elastic import LIMITS_FIRST, shortfall_in
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.held import design_of
from uie_cli.planning.limits import is_at_a_limit, tightened
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.results.layout import STEPS

DAYS_A_ROUND = 3
"""The most days that are added for one carrier, import or plant."""
SURPRISE = 0.005
"""Of the objective, what the typical days must have missed of a flow for its days to be added."""
FIRST_MARGIN = 0.005
"""Of each limit, what the typical days keep clear of once the year has broken one. It doubles each time."""
NO_BOUND = "none; typical_bound is for the typical days"


class TypicalDays(Refinement):
    """The answer is the best design that has served the year. Failing that, the last one is enlarged."""

    starts_rough = False

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request.with_goal(start=None, hint=None, bound=-math.inf), solve)
        with LABELLED_WORK:
            self.clusters, self.own_days = cluster(request.inputs), peak_days(request.inputs)
        self.margin, self.count = 0.0, 0
        self.best: Outcome | None = None

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).typical_days and request.goal.design is None

    def approximate(self, request: Request) -> Request:
        with LABELLED_WORK:
            days = tightened(on_days(request.inputs, self.clusters, self.own_days), self.margin)
        self.count = days.sizes["season"] // request.inputs.sizes["season"]
        caps = {name: cap - self.margin * abs(cap) for name, cap in request.goal.caps.items()}
        return replace(request, inputs=days).with_goal(caps=caps, start=None, hint=None).with_options(prices=False)

    def review(self, outcome: Outcome, is_late: bool) -> bool:
        assert outcome.result is not None
        held = self.request.with_goal(design=design_of(outcome.result))
        year = self.solve(held)
        if year.result is not None:
            if self.best is None or (year.status == "invalid", year.value) < _rank(self.best):
                self.best = self._as_answer(year, outcome, "run through the whole year")
            with LABELLED_WORK:
                return not self._add(_unforeseen(year.result, outcome.result))
        if year.status != "infeasible":
            return True
        short = self.solve(held.aside().with_goal(minimize={}, gives=LIMITS_FIRST)).result
        if short is None:
            return True
        with LABELLED_WORK:
            is_limited = is_at_a_limit(short)
            has_more_days = self._add([shortfall_in(short), *_shed_beyond_limit(short)])
        if is_limited:
            self.margin = 2 * self.margin + FIRST_MARGIN
        return not (has_more_days or is_limited)

    def conclude(self, outcome: Outcome) -> Outcome:
        if self.best is not None:
            return self.best
        if outcome.result is not None:
            year = self.solve(self.request.with_goal(design=design_of(outcome.result), is_floor=True))
            if year.result is not None:
                return self._as_answer(year, outcome, "enlarged on the whole year")
            outcome = year
        # That the typical days, or their design, are infeasible proves nothing of the whole year.
        return self.solve(self.request) if outcome.status == "infeasible" else replace(outcome, bound=-math.inf)

    def _add(self, missed: list[xr.DataArray]) -> bool:
        """Give days of their own to the worst of each series that was missed, and return whether there were any."""
        days: set[int] = set()
        for series in missed:
            by_hour = series.sum(["region", "year", "season"]).transpose(..., "hour").values
            for by_day in by_hour.reshape(len(by_hour), len(self.clusters), steps_per_day(self.request.inputs)):
                ranked = [by_day.max(axis=1).argmax(), *np.argsort(-by_day.sum(axis=1))[: DAYS_A_ROUND - 1]]
                for day in (int(day) for day in ranked if by_day[day].any()):
                    # A day that is in use already was short of what a store had to bring from the days before.
                    earlier = ((day - back) % len(by_day) for back in range(len(by_day)))
                    days.update([new for new in earlier if new not in self.own_days][:1])
        self.own_days += sorted(days)
        return bool(days)

    def _as_answer(self, year: Outcome, typical: Outcome, how: str) -> Outcome:
        assert typical.result is not None
        answer = year.unproven(
            typical_objective=typical.result["objective"].item(),
            typical_bound=typical.result["bound"].item(),
            days_used=self.count,
            method=f"{typical.result['method'].item()} on {self.count} days, {how}",
            design_held=False,
            bound_for=NO_BOUND,
        )
        return replace(answer, is_finished=typical.status == year.status == "optimal")


def _rank(outcome: Outcome) -> tuple[bool, float]:
    return outcome.status == "invalid", outcome.value


def _unforeseen(year: xr.Dataset, typical: xr.Dataset) -> list[xr.DataArray]:
    """Return the flows by which the year goes beyond any step of the typical days, where that costs it much.

    Such flows show a rare event that the design was not made for: a calm with a peak charge, or with an expensive
    reserve, or with lost load. Ordinary errors of clustering stay within the range of the typical days.
    """
    least = SURPRISE * abs(year["objective"].item())
    if year["objective"] - typical["objective"] <= least:
        return []
    weight = {
        str(account): value.item() for account, value in zip(year["account"].values, year["weights"], strict=True)
    }
    money, owners = weight["cost"] + weight["cvar"], {"technology": year["process_technology"].drop_vars("process")}
    rates = {
        "unserved": money * year["lost_load"].where(year["lost_load"] < np.inf, 0),
        "imported": (money + weight["bill"]) * year["import_price"]
        + sum(weight[account] * year[f"import_{account}"] for account in ("co2", "water", "primary_energy")),
        "output": (
            money * year["variable_om"]
            + sum(weight[account] * year[f"technology_{account}"] for account in ("co2", "water"))
        ).sel(owners),
    }
    hours, found = year["repeats"] * year["step_hours"] * year["year_span"], []
    for name, rate in rates.items():
        beyond = (year[name] - typical[name].max(["season", "hour"]) * (1 + SURPRISE)).clip(min=0)
        amount = (beyond * rate * hours).sum(["region", *STEPS.split()])
        if name == "imported":
            charged = beyond.max(["season", "hour"]) * year["peak_price"] * year["year_span"] * money
            amount = amount + charged.sum(["region", "year"]).max({"scenario"} & set(charged.dims))
        found.append(beyond * (amount > least))
    return found


def _shed_beyond_limit(year: xr.Dataset) -> list[xr.DataArray]:
    """Return the unserved demand of the carriers of which the year sheds more than their limit allows."""
    if not uses(year).unserved_limit:
        return []
    shed = (year["unserved"] * year["repeats"] * year["step_hours"]).sum(["region", "season", "hour"])
    return [year["unserved"] * (shed > year["unserved_limit"] * (1 + 1e-6))]
