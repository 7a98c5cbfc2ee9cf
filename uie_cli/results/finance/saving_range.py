"""The range that is proven for the saving against a baseline: the reference system, or building nothing."""

import math
from dataclasses import dataclass
from typing import Any

import xarray as xr

from uie_cli.results.dataset.claims import Plain, Status
from uie_cli.results.formatting import number

BASELINE = ("baseline", "baseline_objective", "baseline_bound")
SAVED = {
    "cost": "saving in cost", "co2": "saving in CO2", "water": "saving in water", "bill": "saving on the bill",
    "primary_energy": "saving in primary energy", "-npv": "NPV", "1 - saving": "weighted saving",
}  # fmt: skip
"""What a fall in each objective is called."""
SAME = 1e-6
"""Of the objective, the width below which a range is one figure."""
NOISE = 1e-9
"""Of the objective, a saving that is only the rounding of two sums."""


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
        """Whether `least` is of the levels too. The reference is run through the year, and building nothing is not."""
        return self.is_of_levels and self.against == Plain.NOTHING


def saving_range(result: xr.Dataset) -> SavingRange | None:
    """Return the range. There is none without a baseline, or where the bound is only for a design that was given."""
    if "baseline" not in result or result["design_held"].item():
        return None
    against, objective, bound = (result[name].item() for name in ("baseline", "objective", "bound"))
    if is_of_levels := "levels_bound" in result and bound == -math.inf:
        on_levels = result["levels_objective"].item()
        objective = on_levels if against == Plain.NOTHING else objective
        bound = objective - (on_levels - result["levels_bound"].item())
    ends = result["baseline_bound"].item() - objective, result["baseline_objective"].item() - bound
    least, most = (0.0 if abs(end) <= NOISE * abs(objective) else end for end in ends)
    return SavingRange(against, least, most, is_of_levels)


def saving_figures(result: xr.Dataset) -> dict[str, Any]:
    """Return what the JSON says of the range. An end that is not proven for the year is null."""
    if (saving := saving_range(result)) is None:
        return {}
    ends = (-math.inf if saving.is_all_of_levels else saving.least, math.inf if saving.is_of_levels else saving.most)
    return {"baseline": saving.against, "saving_range": [end if math.isfinite(end) else None for end in ends]}


def saving_findings(result: xr.Dataset) -> list[str]:
    """Say in a sentence what is proven of the saving."""
    if (saving := saving_range(result)) is None or result["status"].item() == Status.INVALID:
        return []
    name = result["minimize"].item()
    # The reference is run for the least cost, whatever is minimised, and so it might do better by another measure.
    how = " as it is run for the least cost" if saving.against == Plain.REFERENCE and name != "cost" else ""
    what = f"Against {saving.against}{how}, the {SAVED.get(name, 'fall in the objective')}"
    unit = f" {result['objective'].attrs.get('units', '1')}".removesuffix(" 1")
    factor, unit = (100, " %") if name == "1 - saving" else (1, unit)
    least, most = (f"{number(factor * end)}{unit}" for end in (saving.least, saving.most))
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
