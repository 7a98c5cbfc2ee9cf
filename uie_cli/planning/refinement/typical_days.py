"""A design made on typical days, run through the whole year with what it lacks added, and proven for the year."""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.seasons.typical_days import cluster, kinds_of_days, on_days, peak_days, steps_per_day
from uie_cli.planning.formulation.broad_years import is_solved_in_classes
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.draft import draft_for_the_year
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.presentation.findings.obstacles import YEAR_SECONDS
from uie_cli.process import LABELLED_WORK
from uie_cli.registry.results import STEPS
from uie_cli.results.dataset.assemble import extended
from uie_cli.results.dataset.claims import Status
from uie_cli.solver.problem import Floats

FIRST_SECONDS = 6.0
"""After this time the first design on the days is taken as it is, so that the year soon has one."""
DAYS_SHARE = 0.25
DAYS_SECONDS = 60.0
"""A later search on the days gets that share of the time that is left, and at most these seconds."""
BROAD_SECONDS = 600.0
"""The time for the search in a year that is solved in classes of like steps."""
ROUND_SHARE = 0.25
"""Another round begins only if this share of the time so far is still left."""
AGREEMENT = 0.01
"""While the year is not proven, days are added until its cost is within this share of theirs."""
DAYS_A_ROUND = 3
"""The most days that are added for one carrier, import or plant."""
SURPRISE = 0.005
"""The days of a flow are added if what the typical days missed of it costs this share of the objective."""


class TypicalDays(Refinement):
    """The days give a draft. The answer is the best design that has served the year, with the year's own bound."""

    starts_rough = False

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request, solve)
        self.count = int(request.inputs["typical_days"])
        with LABELLED_WORK:
            self.clusters = cluster(request.inputs)
            """The cluster of each calendar day."""
            self.own_days = peak_days(request.inputs)
            """The calendar days that stand for themselves alone."""
        self.best: Outcome | None = None
        self.has_searched_year = False
        self.start: Floats | None = None
        """The solution on the same days that was taken in a hurry."""

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).typical_days and request.goal.design is None

    def approximate(self, request: Request) -> Request:
        """Return the request on the days. It shows nothing, since its designs are not yet known to serve the year."""
        request.progress.begin("designing on typical days")
        with LABELLED_WORK:
            days = on_days(request.inputs, self.clusters, self.own_days)
        elapsed = request.progress.elapsed
        most_seconds = FIRST_SECONDS if self.best is None else DAYS_SECONDS
        settle_after = elapsed + min(most_seconds, DAYS_SHARE * (request.options.time_limit - elapsed))
        on_the_days = replace(request.aside(), inputs=days).with_goal(start=self.start, hint=None, probe=False)
        return on_the_days.with_options(settle_after=min(settle_after, request.options.settle_after))

    def review(self, outcome: Outcome, *, is_late: bool) -> bool:
        """Take the days' design to the year, and return whether the rounds can end.

        They go on if the search on the days was cut short, or if the year costs more or less and days can be added.
        """
        typical = outcome.result
        assert typical is not None
        is_hurried = self.best is None and outcome.status != Status.OPTIMAL
        self.start = outcome.x if is_hurried else None
        # Where the solver makes classes of the year's steps itself, the days only give it a first design.
        is_broad = self.best is None and is_solved_in_classes(self.request)
        is_searched = is_broad or not (is_hurried or self.has_searched_year)
        year = self._in_the_year(typical, (BROAD_SECONDS if is_broad else YEAR_SECONDS) if is_searched else 0)
        if year.result is None:
            self.best = self.best or year
            return True
        if self.best is None or year.rank <= self.best.rank:
            self.best = self._as_answer(year, typical)
        will_any_design_do = self.request.progress.elapsed >= self.request.options.settle_after
        if year.status == Status.OPTIMAL or is_broad or will_any_design_do or is_late or not self._has_time_for_a_round:
            return True
        if is_hurried:
            return False
        if abs(year.result["cost"] - typical["cost"]) <= AGREEMENT * abs(year.result["cost"]):
            return True
        with LABELLED_WORK:
            has_new_days = self._refine(year.result, typical)
        return not has_new_days

    @property
    def _has_time_for_a_round(self) -> bool:
        elapsed = self.request.progress.elapsed
        return self.request.options.time_limit - elapsed > ROUND_SHARE * elapsed

    def conclude(self, outcome: Outcome) -> Outcome:
        """Return the best design in the year. If the days had none, that proves nothing, so solve the year itself."""
        if self.best is not None:
            return self.best
        return self.solve(self.request)

    def _in_the_year(self, typical: xr.Dataset, seconds: float) -> Outcome:
        """Run the days' design through the year, with what it lacks added.

        Unless `seconds` is 0, the search goes on there for so long, or for as long as all before it took.
        """
        elapsed = self.request.progress.elapsed
        with LABELLED_WORK:
            draft = draft_for_the_year(typical, self.request.inputs, self.clusters, self.own_days)
        request = self.request.with_goal(draft=draft)
        if self.best is not None:
            request = request.with_goal(start=self.best.x, bound=self.best.bound)
        if not seconds:
            return self.solve(request.with_options(settle_after=0.0))
        self.has_searched_year = True
        settle_after = elapsed + max(seconds, elapsed)
        return self.solve(request.with_options(settle_after=min(settle_after, request.options.settle_after)))

    def _refine(self, year: xr.Dataset, typical: xr.Dataset) -> bool:
        """Add the days that the design was not made for, or else take twice as many. Return whether any are new."""
        if new_days := self._days_to_add(_unforeseen(year, typical)):
            self.own_days += new_days
            return True
        if self.count >= len(self.clusters):
            return False
        self.count *= 2
        self.clusters = cluster(self.request.inputs.assign(typical_days=self.count))
        return True

    def _days_to_add(self, missed_flows: list[xr.DataArray]) -> list[int]:
        """Return the day with the highest peak and those with the most energy, of each flow that the days missed."""
        day_count = len(self.clusters)
        new_days: set[int] = set()
        for flow in missed_flows:
            by_step = flow.sum(["region", "year", "season"]).transpose(..., "hour").values
            for by_day in by_step.reshape(len(by_step), day_count, steps_per_day(self.request.inputs)):
                peak_day = by_day.max(axis=1).argmax()
                energy_days = np.argsort(-by_day.sum(axis=1))[: DAYS_A_ROUND - 1]
                for day in (peak_day, *energy_days):
                    new_day = self._latest_unused_day(int(day)) if by_day[day].any() else None
                    if new_day is not None:
                        new_days.add(new_day)
        return sorted(new_days)

    def _latest_unused_day(self, day: int) -> int | None:
        """Return `day`, or the nearest one before it that does not yet stand for itself, if there is any.

        A day that stands for itself already was short of what a store had to bring from the days before.
        """
        day_count = len(self.clusters)
        for days_back in range(day_count):
            earlier = (day - days_back) % day_count
            if earlier not in self.own_days:
                return earlier
        return None

    def _as_answer(self, year: Outcome, typical: xr.Dataset) -> Outcome:
        """Return the year's outcome, with the figures of the `typical` days' result that led to it."""
        assert year.result is not None
        kinds, _ = kinds_of_days(self.clusters, self.own_days)
        result = extended(
            year.result,
            typical_objective=typical["objective"].item(),
            typical_bound=typical["bound"].item(),
            days_used=len(kinds),
            method=f"a design on {len(kinds)} days, then {year.result['method'].item()} for the whole year",
        )
        # Unless the time limit ended it, more time would change nothing.
        return replace(year, result=result, is_finished=self._has_time_for_a_round and not self.request.is_out_of_time)


def _unforeseen(year: xr.Dataset, typical: xr.Dataset) -> list[xr.DataArray]:
    """Return the flows by which the year goes beyond any step of the typical days, where that costs it much.

    Such flows show a rare event that the design was not made for: a calm with a peak charge, or with an expensive
    reserve, or with lost load. Ordinary errors of clustering stay within the range of the typical days.
    """
    threshold = SURPRISE * abs(year["objective"].item())
    if year["objective"] - typical["objective"] <= threshold:
        return []
    weights = dict(zip(map(str, year["account"].values), year["weights"].values.tolist(), strict=True))
    money_weight = weights["cost"] + weights["cvar"]
    hours = year["repeats"] * year["step_hours"] * year["year_span"]
    flows = []
    for name, rate in _objective_per_energy(year, weights).items():
        excess = (year[name] - typical[name].max(["season", "hour"]) * (1 + SURPRISE)).clip(min=0)
        effect = (excess * rate * hours).sum(["region", *STEPS.split()])
        if name == "imported":
            peak_charge = excess.max(["season", "hour"]) * year["peak_price"] * year["year_span"] * money_weight
            effect = effect + peak_charge.sum(["region", "year"]).max({"scenario"} & set(peak_charge.dims))
        flows.append(excess * (effect > threshold))
    return flows


def _objective_per_energy(result: xr.Dataset, weights: dict[str, float]) -> dict[str, xr.DataArray]:
    """Return what a unit of energy adds to an objective of these `weights`, if it is unserved, imported or made."""
    money_weight = weights["cost"] + weights["cvar"]
    lost_load = result["lost_load"].where(result["lost_load"] < np.inf, 0)
    import_effects = sum(weights[name] * result[f"import_{name}"] for name in ("co2", "water", "primary_energy"))
    plant_effects = sum(weights[name] * result[f"technology_{name}"] for name in ("co2", "water"))
    by_technology = money_weight * result["variable_om"] + plant_effects
    return {
        "unserved": money_weight * lost_load,
        "imported": (money_weight + weights["bill"]) * result["import_price"] + import_effects,
        "output": by_technology.sel(technology=result["process_technology"].drop_vars("process")),
    }
