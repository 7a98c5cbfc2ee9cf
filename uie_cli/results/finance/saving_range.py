"""The range that is proven for the saving against a baseline: the reference system, or building nothing."""

import math
from dataclasses import dataclass
from typing import Any

import xarray as xr

from uie_cli.registry import has
from uie_cli.results.dataset.claims import Plain, Status
from uie_cli.results.formatting import number

BASELINE = ("baseline", "baseline_objective", "baseline_bound")
SAVED = {
    "cost": "saving in cost", "co2": "saving in CO2", "water": "saving in water", "bill": "saving on the bill",
    "primary_energy": "saving in primary energy", "-npv": "NPV", "1 - saving": "weighted saving",
}  # fmt: skip
"""What a fall in each objective is called."""
SAME = 1e-6
"""A range that is narrower than this share of the objective is stated as one figure."""
NOISE = 1e-9
"""A saving below this share of the objective is only the rounding of two sums."""


@dataclass(frozen=True)
class SavingRange:
    """A fall in the objective against the best operation of the baseline. It is negative where the design is worse."""

    against: str
    least: float
    """What this design saves at least. It is -inf if nothing is proven of the baseline."""
    most: float
    """What any design saves at most. It is inf if the design has no bound."""
    is_of_levels: bool
    """Whether `most` rests on the gap of the load levels, and so is not proven for the year."""

    @property
    def is_all_of_levels(self) -> bool:
        """Return whether `least` rests on the load levels too, because building nothing is not run through the year."""
        return self.is_of_levels and self.against == Plain.NOTHING


def saving_range(result: xr.Dataset) -> SavingRange | None:
    """Return the range. There is none without a baseline, or where the bound is only for a design that was given."""
    if not has(result, "baseline") or result["design_held"].item():
        return None
    against = result["baseline"].item()
    objective = result["objective"].item()
    bound = result["bound"].item()
    is_of_levels = has(result, "levels_bound") and bound == -math.inf
    if is_of_levels:
        # The year has no bound, so the gap on the load levels stands in for its gap.
        objective_on_levels = result["levels_objective"].item()
        if against == Plain.NOTHING:
            objective = objective_on_levels
        bound = objective - (objective_on_levels - result["levels_bound"].item())

    def without_noise(saving: float) -> float:
        return 0.0 if abs(saving) <= NOISE * abs(objective) else saving

    least = without_noise(result["baseline_bound"].item() - objective)
    most = without_noise(result["baseline_objective"].item() - bound)
    return SavingRange(against, least, most, is_of_levels)


def saving_figures(result: xr.Dataset) -> dict[str, Any]:
    """Return what the JSON says of the range. An end that is not proven for the year is null."""
    saving = saving_range(result)
    if saving is None:
        return {}
    least = saving.least if math.isfinite(saving.least) and not saving.is_all_of_levels else None
    most = saving.most if math.isfinite(saving.most) and not saving.is_of_levels else None
    return {"baseline": saving.against, "saving_range": [least, most]}


def saving_findings(result: xr.Dataset) -> list[str]:
    """Say in a sentence what is proven of the saving."""
    saving = saving_range(result)
    if saving is None or result["status"].item() == Status.INVALID:
        return []
    name = result["minimize"].item()
    # The reference is run for the least cost, whatever is minimised, and so it might do better by another measure.
    how = " as it is run for the least cost" if saving.against == Plain.REFERENCE and name != "cost" else ""
    what = f"Against {saving.against}{how}, the {SAVED.get(name, 'fall in the objective')}"
    unit = f" {result['objective'].attrs.get('units', '1')}".removesuffix(" 1")
    factor = 1
    if name == "1 - saving":
        factor = 100
        unit = " %"
    least = f"{number(factor * saving.least)}{unit}"
    most = f"{number(factor * saving.most)}{unit}"
    if not math.isfinite(saving.least):
        return [f"{what} is not proven, since that has no bound."]
    if saving.is_all_of_levels:
        best = f", and no design gives more than {most}" if math.isfinite(saving.most) else ""
        return [f"{what} on the load levels is at least {least}{best}."]
    if not math.isfinite(saving.most):
        return [f"{what} is at least {least}. Another design may do better."]
    if saving.is_of_levels:
        return [f"{what} is at least {least}. By the gap of the load levels, no design gives more than about {most}."]
    if saving.most - saving.least <= SAME * abs(result["objective"].item()):
        return [f"{what} is {least}, and no design gives more."]
    return [f"{what} is proven to be at least {least}, and no design gives more than {most}."]
