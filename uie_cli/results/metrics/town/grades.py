"""How sure each area's supply is, from the share of several designs in which each supply wins it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.registry import has, has_attribute
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics.town.plan import TownPlan

GRADES = ("very likely suitable", "likely suitable", "likely unsuitable", "very likely unsuitable")
"""These are the four grades of Germany's Wärmeplanungsgesetz, which gives no thresholds."""
CONVENTION = (
    "The thresholds are uie's convention, not the law's: a supply is very likely suitable from a share of 75 %, "
    "likely suitable from 50 %, likely unsuitable above 25 %, and else very likely unsuitable."
)


@dataclass(frozen=True)
class Grades:
    """The share of the designs in which each supply wins each area in the last model year."""

    areas: list[str]
    supplies: list[str]
    shares: NDArray
    """Over (area, supply)."""
    count: int
    """The number of designs."""
    noun: str
    """What a design is called: run, point, alternative or scenario. Scenarios count by their probability."""

    @property
    def grades(self) -> NDArray:
        """Return the position in GRADES of each share."""
        shares = self.shares.round(9)
        return (shares < 0.75).astype(int) + (shares < 0.5) + (shares <= 0.25)

    @property
    def is_graded(self) -> NDArray[np.bool_]:
        """Tell which areas have a supply in any design."""
        return self.shares.sum(axis=1) > 0

    def fits(self, result: xr.Dataset) -> bool:
        """Tell whether a design has the areas that are graded."""
        return uses(result).areas and result["area"].values.tolist() == self.areas


def last_supplies(plan: TownPlan) -> list[str]:
    """Return the name of each area's supply in the last model year, or '' for none. The plan must have zones."""
    assert plan.zones is not None
    return [name or "" for name in plan.supply_names(plan.zones.supply[:, -1])]


def grades_of(dataset: xr.Dataset) -> Grades | None:
    """Return the grades of a study's designs, or of the designs for each scenario that a result holds, if any."""
    if not uses(dataset).areas:
        return None
    if has_attribute(dataset, "members"):
        return study_grades(dataset, map(TownPlan, members(dataset).values()))
    if not has(dataset, "scenario_area_supply"):
        return None
    winners = dataset["scenario_area_supply"].values
    return _graded(dataset["area"].values.tolist(), winners, dataset["probability"].values, "scenario")


def study_grades(study: xr.Dataset, plans: Iterable[TownPlan]) -> Grades | None:
    """Return the grades from the plans of a study's designs, if there are two or more.

    Only the designs that have the same areas as the first count. A sweep that holds its design says nothing.
    """
    if not uses(study).areas or (study.attrs["members"] == "run" and study["design_held"].any()):
        return None
    areas = None
    winners = []
    for plan in plans:
        if plan.zones is None:
            continue
        if areas is None:
            areas = plan.zones.areas.names
        if plan.zones.areas.names == areas:
            winners.append(last_supplies(plan))
    if areas is None or len(winners) < 2:
        return None
    return _graded(areas, np.array(winners), np.ones(len(winners)), study.attrs["members"])


def _graded(areas: list[str], winners: NDArray, weights: NDArray, noun: str) -> Grades:
    """Return the grades from the name of the supply that wins, over (design, area), and each design's weight."""
    supplies = [name for name in dict.fromkeys(winners.ravel().tolist()) if name]
    shares = np.array([weights @ (winners == name) for name in supplies]).reshape(-1, len(areas)).T
    return Grades(areas, supplies, shares / weights.sum(), len(weights), noun)
