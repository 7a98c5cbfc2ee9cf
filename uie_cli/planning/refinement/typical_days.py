"""A design made on typical days, run through the whole year with what it lacks added, and proven for the year.

- FIRST_SECONDS: the time after which the first design on the days is taken as it is, so that the year soon has one.
- DAYS_SHARE, DAYS_SECONDS: the share of the time left, and the most seconds, that a later search on the days gets.
- YEAR_SECONDS: the least time for which the search goes on in the year. It may also take as long as all before it.
- ROUND_SHARE: another round begins only if this share of the time so far is still left.
- AGREEMENT: while the year is not proven, days are added until its cost is within this share of theirs.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.seasons.typical_days import cluster, kinds_of_days, on_days, peak_days, steps_per_day
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.draft import draft_for_the_year
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.presentation.findings.obstacles import YEAR_SECONDS
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import STEPS
from uie_cli.results.dataset.assemble import extended
from uie_cli.solver.problem import Floats

FIRST_SECONDS = 6.0
DAYS_SHARE, DAYS_SECONDS = 0.25, 60.0
ROUND_SHARE = 0.25
AGREEMENT = 0.01
DAYS_A_ROUND = 3
"""The most days that are added for one carrier, import or plant."""
SURPRISE = 0.005
"""Of the objective, what the typical days must have missed of a flow for its days to be added."""


class TypicalDays(Refinement):
    """The days give a draft. The answer is the best design that has served the year, with the year's own bound."""

    starts_rough = False

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request, solve)
        self.count = int(request.inputs["typical_days"])
        with LABELLED_WORK:
            self.clusters, self.own_days = cluster(request.inputs), peak_days(request.inputs)
        self.best: Outcome | None = None
        self.has_searched_year = False
        self.start: Floats | None = None
        """The solution on the same days that was taken in a hurry."""

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).typical_days and request.goal.design is None

    def approximate(self, request: Request) -> Request:
        """Return the request on the days. It runs aside, since its designs are not yet known to serve the year."""
        request.progress.begin("designing on typical days")
        with LABELLED_WORK:
            days = on_days(request.inputs, self.clusters, self.own_days)
        elapsed = request.progress.elapsed
        most = FIRST_SECONDS if self.best is None else DAYS_SECONDS
        enough = elapsed + min(most, DAYS_SHARE * (request.options.time_limit - elapsed))
        on_the_days = replace(request.aside(), inputs=days).with_goal(start=self.start, hint=None, probe=False)
        return on_the_days.with_options(settle_after=min(enough, request.options.settle_after))

    def review(self, outcome: Outcome, is_late: bool) -> bool:
        typical = outcome.result
        assert typical is not None
        is_hurried = self.best is None and outcome.status != "optimal"
        self.start = outcome.x if is_hurried else None
        year = self._in_the_year(typical, is_searched=not is_hurried and not self.has_searched_year)
        if year.result is None:
            self.best = self.best or year
            return True
        if self.best is None or _rank(year) <= _rank(self.best):
            self.best = self._as_answer(year, typical)
        agrees = abs(year.result["cost"] - typical["cost"]) <= AGREEMENT * abs(year.result["cost"])
        has_settled = self.request.progress.elapsed >= self.request.options.settle_after
        if year.status == "optimal" or has_settled or is_late:
            return True
        if not self._has_time_for_a_round:
            return True
        if is_hurried or agrees:
            return not is_hurried
        with LABELLED_WORK:
            return not self._refine(year.result, typical)

    @property
    def _has_time_for_a_round(self) -> bool:
        elapsed = self.request.progress.elapsed
        return self.request.options.time_limit - elapsed > ROUND_SHARE * elapsed

    def conclude(self, outcome: Outcome) -> Outcome:
        if self.best is not None:
            return self.best
        # That the typical days have no design proves nothing of the whole year.
        return self.solve(self.request)

    def _in_the_year(self, typical: xr.Dataset, is_searched: bool) -> Outcome:
        """Run the days' design through the year, and if asked go on searching there for a while."""
        request, elapsed = self.request, self.request.progress.elapsed
        with LABELLED_WORK:
            request = request.with_goal(draft=draft_for_the_year(typical, request.inputs, self.clusters, self.own_days))
        if self.best is not None:
            request = request.with_goal(start=self.best.x, bound=self.best.bound)
        if not is_searched:
            return self.solve(request.with_options(settle_after=0.0))
        self.has_searched_year = True
        enough = elapsed + max(YEAR_SECONDS, elapsed)
        return self.solve(request.with_options(settle_after=min(enough, request.options.settle_after)))

    def _refine(self, year: xr.Dataset, typical: xr.Dataset) -> bool:
        """Add the days that the design was not made for, or else take twice as many. Return whether any are new."""
        if self._add(_unforeseen(year, typical)):
            return True
        if self.count >= len(self.clusters):
            return False
        self.count *= 2
        self.clusters = cluster(self.request.inputs.assign(typical_days=self.count))
        return True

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

    def _as_answer(self, year: Outcome, typical: xr.Dataset) -> Outcome:
        assert year.result is not None
        days = len(kinds_of_days(self.clusters, self.own_days)[0])
        result = extended(
            year.result,
            typical_objective=typical["objective"].item(),
            typical_bound=typical["bound"].item(),
            days_used=days,
            method=f"a design on {days} days, then {year.result['method'].item()} for the whole year",
        )
        # Unless the time limit ended it, more time would change nothing.
        return replace(year, result=result, is_finished=self._has_time_for_a_round and not self.request.is_out_of_time)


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
