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
    """Spread each row's value over its steps, in each `wanted` region and season. Return also facts and warnings.

    `rows` has the row of the table behind each of the `values`.
    """
    drivers = _degrees(shape) if isinstance(shape, Weather) else [shape]
    values, rows, *drivers = np.broadcast_arrays(values, rows, *drivers)
    result = values.copy()
    facts = []
    warnings = []
    for series in np.ndindex(values.shape[:3]):
        if not _is_wanted(series, values.shape, wanted):
            continue
        period = np.cumsum(np.r_[0, np.diff(rows[series]) != 0])  # by step, counted from 0
        if period[-1] == len(period) - 1:
            warnings.append(("has a row for each step, so there is nothing to shape", "Remove the profile."))
            continue
        if isinstance(shape, Weather):
            profile, base_share = _signature(values[series], [driver[series] for driver in drivers], period)
            facts.append(f"shaped by the outdoor temperature, with a base load of {base_share * 100:.0f} %")
            if base_share > 0.99:
                fix = "If it is for cooling, add 'cooling_limit: 22'; or shape it with a 'profile'."
                warnings.append(("does not follow the outdoor temperature, and stays even within each period", fix))
        else:
            profile = drivers[0][series]
            facts.append("shaped by the profile")
        mean_profile = _means(profile, period)[period]
        mean_value = _means(values[series], period)[period]
        has_shape = mean_profile > 0
        result[series] = np.where(has_shape, mean_value * profile / np.where(has_shape, mean_profile, 1), mean_value)
        if ((mean_profile == 0) & (mean_value != 0)).any():
            message = "has a period in which its shape is 0 throughout, and which stays even"
            warnings.append((message, "Give a 'profile' that is above 0 at some time in each period."))
    return result, facts, warnings


def _is_wanted(series: tuple[int, ...], sizes: tuple[int, ...], wanted: NDArray) -> bool:
    """Tell whether the mask `wanted` has any place that the position `series` in an array of `sizes` stands for.

    Along an axis of size 1, in either array, one entry stands for all.
    """
    index = [
        slice(None) if size == 1 or mask_size == 1 else position
        for position, size, mask_size in zip(series, sizes, wanted.shape, strict=False)
    ]
    return bool(wanted[tuple(index)].any())


def _degrees(weather: Weather) -> list[Array]:
    """Return by step the degrees below the heating limit and, if there is a cooling limit, those above that."""
    cold = (weather.heating_limit - weather.outdoor_temperature).clip(min=0)
    limit = weather.cooling_limit
    return [cold] if limit is None else [cold, (weather.outdoor_temperature - limit).clip(min=0)]


def _means(values: NDArray, period: NDArray) -> NDArray:
    """Return the mean of the values in each period. `period` has that of each value, counted from 0."""
    return np.bincount(period, values) / np.bincount(period)


def _signature(values: NDArray, degrees: list[NDArray], period: NDArray) -> tuple[NDArray, float]:
    """Fit a base load and a load per degree to the bills, and return that load by step with the base load's share.

    This is the energy signature. Without the base load, a summer's hot water would fall in its few cold hours.
    """
    from scipy.optimize import nnls

    if period[-1] + 1 < FEWEST_TO_FIT:
        return np.sum(degrees, axis=0), 0.0
    terms = np.stack([np.ones(len(values)), *degrees], axis=1)  # by step and term, of which the first is the base load
    mean_terms = np.stack([_means(term, period) for term in terms.T], axis=1)
    mean_loads = abs(_means(values, period))
    weight = np.sqrt(np.bincount(period))
    factors = nnls(mean_terms * weight[:, None], mean_loads * weight)[0]
    # A fit to the whole year may give the base load less than the warmest period needs.
    mean_degrees = mean_terms[:, 1:]
    not_from_weather = mean_loads - mean_degrees @ factors[1:]
    mildest_period = mean_degrees.sum(axis=1).argmin()
    factors[0] = max(factors[0], not_from_weather[mildest_period])
    profile = terms @ factors
    return profile, float(factors[0] / profile.mean()) if profile.any() else 0.0
