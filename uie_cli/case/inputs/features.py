"""Which features a case uses. Their inputs are there only if it does, and this is the one place that asks."""

from dataclasses import dataclass, field, fields
from typing import Any

import xarray as xr


def _shown_by(name: str) -> Any:
    return field(metadata={"input": name})


@dataclass(frozen=True)
class Features:
    """For each feature, whether it is in use, with the input or dimension that shows it."""

    typical_days: bool = _shown_by("typical_days")
    scenarios: bool = _shown_by("scenario")
    outages: bool = _shown_by("outage_rate")
    outage_states: bool = _shown_by("is_out")
    """Whether the outages are laid out as seasons already."""
    true_flows: bool = _shown_by("typical_flow")
    """Whether a network has `ac` or `gas` physics, of which the model has a linear form."""
    ac_networks: bool = _shown_by("resistance")
    curves: bool = _shown_by("is_curved")
    retirement: bool = _shown_by("retire_early")
    unserved_limit: bool = _shown_by("unserved_limit")
    growing_import_prices: bool = _shown_by("import_price_growth")
    growing_bill_limit: bool = _shown_by("bill_limit_growth")
    elastic_demand: bool = _shown_by("must_serve")

    @property
    def growing_bill(self) -> bool:
        """Whether the bill is limited in each calendar year on its own, since prices or the limit grow."""
        return self.growing_import_prices or self.growing_bill_limit

    @property
    def refinement(self) -> bool:
        """Whether the first model only approximates the case, so that a design takes several solves."""
        return self.typical_days or self.outages or self.true_flows


def uses(inputs: xr.Dataset) -> Features:
    """Return the features of a case's inputs, or of a result, which holds them too."""
    return Features(*(feature.metadata["input"] in inputs.variables for feature in fields(Features)))
