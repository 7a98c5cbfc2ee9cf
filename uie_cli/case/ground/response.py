"""How the temperature at a borefield's wall follows from its monthly loads, by superposition in time.

Each calendar year has the operation of its model year, and the last one goes on until the field's years are over.
"""

import math

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.ground.g_function import Field, at
from uie_cli.case.ground.months import YEAR_HOURS

WATTS = 1000
"""A flow as large as the capacity is so many W for each metre."""


def first_year_of(sizes: NDArray, spans: NDArray) -> int:
    """Return how many calendar years pass before a field stands, given its size in each model year, or 0 if never."""
    return int(spans[: np.argmax(sizes > 0)].sum())


def timeline(field: Field, first_year: int, spans: NDArray) -> NDArray[np.intp]:
    """Return the model year of each calendar year, until both the horizon and the field's years have ended."""
    horizon = np.repeat(np.arange(len(spans)), spans.astype(int))
    return np.pad(horizon, (0, max(0, first_year + field.years - len(horizon))), "edge")


def wall_response(field: Field, g_functions: NDArray, bounds: NDArray, model_years: NDArray[np.intp]) -> NDArray:
    """Return by how many K the wall is warmer at the end of each month, for each W per metre that is put in.

    The answer is over (calendar year, month, model year of the load, month of the load).

    Args:
        g_functions: That of the field as it stands in each model year.
        bounds: The hour at which each month begins, and then that at which the year ends.
        model_years: The timeline.
    """
    years = np.arange(len(model_years))
    since_bound = YEAR_HOURS * years[:, None, None] + bounds[1:, None] - bounds
    is_in_model_year = model_years[:, None] == np.arange(len(g_functions))
    by_years_back = [-np.diff(at(g_function, since_bound)) for g_function in g_functions]
    response = [
        np.einsum("cmj,cy->myj", by_years_back[model_years[year]][year::-1], is_in_model_year[: year + 1])
        for year in years
    ]
    return np.array(response) / (2 * math.pi * field.conductivity)


def peak_resistance(field: Field, g_functions: NDArray) -> NDArray:
    """Return the ground's resistance to a peak in m K per W, for the g-function of each model year."""
    values = np.array([at(g_function, field.peak_hours) for g_function in g_functions])
    return values / (2 * math.pi * field.conductivity)
