"""The standard profiles of a typical load, as each building's choice among a few shared shapes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from uie_cli.case.axes.clock import DAY, step_seconds
from uie_cli.case.axes.grid import Array, Grid
from uie_cli.case.typology import profiles
from uie_cli.case.typology.profiles import Moments
from uie_cli.case.values.shaped import Shaped


def has_standard_profile(raw: dict[str, Any]) -> bool:
    """Tell whether the load with these keys follows the standard profiles of its buildings' uses."""
    if raw.keys() & {"profile", "heating_limit"}:
        return False
    if raw.get("typical") in ("heat", "space_heat"):
        return "outdoor_temperature" in raw
    return raw.get("typical") in ("hot_water", "electricity")


def problem_of_profiles(grid: Grid) -> tuple[str, str] | None:
    """Return why the standard profiles cannot be laid on these steps, as a message and advice, or else None."""
    if not profiles.are_installed():
        fix = "Install the extra, in a checkout of uie: pip install '.[profiles]'. Or give a 'profile'."
        return "needs demandlib for its standard profiles", fix
    days = grid.steps * step_seconds(grid.time) / DAY
    if len(grid.time.seasons) == 1 and 364 <= days <= 366:
        return None
    fix = (
        "Take one season of a year, or pick days of it with 'time.start' and give any 'outdoor_temperature' for the "
        "whole year. Or give a 'profile'."
    )
    return "spreads a year's energy by standard profiles, which need the whole year", fix


def by_profile(names: list[str], series_of: Callable[[str, Moments], Array], moments: Moments) -> Shaped:
    """Return the shape of each region, which `series_of` makes from the name of its profile."""
    used, index = np.unique(names, return_inverse=True)
    return _shaped([series_of(str(name), moments) for name in used], index.reshape(-1, 1, 1, 1))


def by_temperature(names: list[str], air: Array, moments: Moments) -> Shaped:
    """Return the space heat of each region. Those with the same profile and the same `air` share a shape."""
    in_every_step = np.broadcast_to(air, (*air.shape[:3], len(moments.seconds)))
    known: dict[bytes, int] = {}
    rows = in_every_step.reshape(-1, len(moments.seconds))
    climate = np.array([known.setdefault(row.tobytes(), len(known)) for row in rows]).reshape(*air.shape[:3], 1)
    climates = [np.frombuffer(row) for row in known]
    used, profile = np.unique(names, return_inverse=True)
    pairs = profile.reshape(-1, 1, 1, 1) * len(climates) + climate
    used_pairs, index = np.unique(pairs, return_inverse=True)
    series = [
        profiles.space_heat(str(used[name]), moments, climates[weather])
        for name, weather in zip(*np.divmod(used_pairs, len(climates)), strict=True)
    ]
    return _shaped(series, index.reshape(pairs.shape))


def _shaped(series: list[Array], index: Any) -> Shaped:
    """Return the series at the positions `index`, each with a peak of 1."""
    shapes = np.array([np.ones(len(series[0])), *(row / row.max() for row in series)])
    return Shaped(np.ones(index.shape), index + 1, shapes)
