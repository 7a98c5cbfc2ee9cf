"""Bills spread over their hours by a profile or by the outdoor temperature. Each keeps its energy."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array
from uie_cli.case.tables.sheet import Note
from uie_cli.case.tables.source import Weather

FEWEST_TO_FIT = 4
"""With fewer bills than this, no base load can be told from the part that follows the weather."""


def shaped(
    values: Array, rows: NDArray, shape: Array | Weather, wanted: NDArray
) -> tuple[Array, list[str], list[Note]]:
    """Spread each row's value over its steps, in each `wanted` region and season. Return also what was done."""
    drivers = _degrees(shape) if isinstance(shape, Weather) else [shape]
    values, rows, *drivers = np.broadcast_arrays(values, rows, *drivers)
    result, facts, warnings = values.copy(), [], []
    for at in np.ndindex(values.shape[:3]):
        if not wanted[
            tuple(slice(None) if 1 in (n, m) else k for k, n, m in zip(at, values.shape, wanted.shape, strict=False))
        ].any():
            continue
        period = np.cumsum(np.r_[0, np.diff(rows[at]) != 0])
        if period[-1] == len(period) - 1:
            warnings.append(("has a row for each step, so there is nothing to shape", "Remove the profile."))
            continue
        profile, fact = drivers[0][at], "shaped by the profile"
        if isinstance(shape, Weather):
            profile, base = _signature(values[at], [driver[at] for driver in drivers], period)
            fact = f"shaped by the outdoor temperature, with a base load of {base * 100:.0f} %"
            if base > 0.99:
                fix = "If it is for cooling, add 'cooling_limit: 22'; or shape it with a 'profile'."
                warnings.append(("does not follow the outdoor temperature, and stays even within each period", fix))
        mean, level = _means(profile, period)[period], _means(values[at], period)[period]
        result[at] = np.where(mean > 0, level * profile / np.where(mean > 0, mean, 1), level)
        facts.append(fact)
        if ((mean == 0) & (level != 0)).any():
            message = "has a period in which its shape is 0 throughout, and which stays even"
            warnings.append((message, "Give a 'profile' that is above 0 at some time in each period."))
    return result, facts, warnings


def _degrees(weather: Weather) -> list[Array]:
    cold = (weather.heating_limit - weather.outdoor_temperature).clip(min=0)
    limit = weather.cooling_limit
    return [cold] if limit is None else [cold, (weather.outdoor_temperature - limit).clip(min=0)]


def _means(values: NDArray, period: NDArray) -> NDArray:
    return np.bincount(period, values) / np.bincount(period)


def _signature(values: NDArray, degrees: list[NDArray], period: NDArray) -> tuple[NDArray, float]:
    """Fit a base load and a load per degree to the bills, and return that load by step with the base load's share.

    This is the energy signature. Without the base load, a summer's hot water would fall in its few cold hours.
    """
    from scipy.optimize import nnls

    if period[-1] + 1 < FEWEST_TO_FIT:
        return np.sum(degrees, axis=0), 0.0
    terms, weight = np.stack([np.ones(len(values)), *degrees], axis=1), np.sqrt(np.bincount(period))
    means = np.stack([_means(term, period) for term in terms.T], axis=1)
    factors = nnls(means * weight[:, None], abs(_means(values, period)) * weight)[0]
    # A fit to the whole year may give the base load less than the warmest period needs.
    factors[0] = max(
        factors[0], (abs(_means(values, period)) - means[:, 1:] @ factors[1:])[means[:, 1:].sum(1).argmin()]
    )
    profile = terms @ factors
    return profile, float(factors[0] / profile.mean()) if profile.any() else 0.0
