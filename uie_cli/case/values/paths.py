"""Values that move inside a model year: prices, which count in each calendar year, and a plant's fading output."""

from typing import Any

import numpy as np

from uie_cli.case.axes.grid import Grid, along
from uie_cli.case.errors import Key
from uie_cli.case.values.money import RATES, mentions
from uie_cli.case.values.shaped import Shaped

FADING = {
    "technologies": {"availability", "output", "irradiance"},
    "storage": {"charge_efficiency", "discharge_efficiency"},
}
"""The keys that say how much a plant gives."""


def is_fading(key: Key) -> bool:
    """Tell whether a value is about how much a plant gives, which a model year takes the mean of."""
    return bool(FADING.get(str(key[0]), set()) & set(key[2:]))


def may_move(raw: Any) -> bool:
    """Tell whether a value as written may differ between the years."""
    return mentions(raw, (*RATES, "year", "file"))


def in_model_years(values: Any, grid: Grid) -> Any:
    """Return values by calendar year as values by model year, unless they move inside one."""
    if not grid.is_by_calendar(values):
        return values
    starts = np.cumsum(grid.spans) - grid.spans
    parts = (values.weights, values.index) if isinstance(values, Shaped) else (values,)
    start_of_each_year = np.repeat(starts, grid.spans)
    is_steady = all(np.array_equal(part, part[:, start_of_each_year], equal_nan=True) for part in parts)
    return values[:, starts] if is_steady else values


def discounted_mean(yearly: Any, grid: Grid, rate: float) -> Any:
    """Return values by calendar year as their discounted mean in each model year, and other values as they are."""
    if yearly.shape[1] <= len(grid.years):
        return yearly
    spans = np.array(grid.spans)
    starts = np.cumsum(spans) - spans
    # The weights run over (calendar year within its model year, model year).
    years_in = np.arange(spans.max())[:, None]
    weights = np.where(years_in < spans, (1 + rate) ** -years_in, 0)
    shares = weights / weights.sum(axis=0)
    parts = [yearly[:, starts + np.minimum(k, spans - 1)] * along(1, share) for k, share in enumerate(shares)]
    return sum(parts[1:], parts[0])
