"""The four axes along which a value can vary."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.places import Places
from uie_cli.case.schema import Case
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.quantity import AXES, Quantity
from uie_cli.case.text import LARGEST

Array = NDArray[np.float64]
"""Values over (region, year, season, hour). An axis along which nothing varies has length 1.

The values of an asset with a catalogue have one more axis in front, for its sizes.
"""


@dataclass(frozen=True)
class Grid:
    """The labels of the axes, and the regions and seasons for which a value is wanted."""

    regions: list[str]
    years: list[int]
    seasons: list[str]
    time: Time
    wanted: dict[str, list[str]]
    origins: list[str]
    """The case's season that each one stands for. Under uncertainty a season comes many times."""
    year_axis: Literal["model", "growth", "calendar"] = "model"
    """Whether values are laid over the model years or over all calendar years. With `growth` it is the calendar years,
    but what is given for model years alone is still read at the model year."""
    skips_leap_day: bool = False
    """Whether the case's tables pass over 29 February, so that the steps after it are a day later."""
    places: Places | None = None

    @classmethod
    def of(cls, case: Case, places: Places | None = None) -> "Grid":
        """Return the axes of a case, with all regions and seasons wanted. A case without years has the year 1."""
        regions = list(case.regions)
        seasons = list(case.time.seasons)
        wanted = {"region": regions, "season": seasons}
        return cls(regions, sorted(case.time.years or [1]), seasons, case.time, wanted, seasons, places=places)

    @property
    def steps(self) -> int:
        return self.time.steps

    @property
    def has_years(self) -> bool:
        return self.time.years is not None

    @property
    def spans(self) -> list[int]:
        """Return how many calendar years each model year stands for."""
        return [(self.time.years or {1: 1})[year] for year in self.years]

    @property
    def calendar(self) -> list[int]:
        """Return every calendar year that a model year stands for."""
        return [year + k for year, span in zip(self.years, self.spans, strict=True) for k in range(span)]

    @property
    def model_years(self) -> list[int]:
        """Return the model year of each position on the year axis."""
        return self.years if self.year_axis == "model" else np.repeat(self.years, self.spans).tolist()

    def model_year_around(self, time: float) -> int | None:
        """Return the model year that a time lies inside of, after its start."""
        for year, span in zip(self.years, self.spans, strict=True):
            if year < time < year + span - 1e-9:
                return year
        return None

    def last_of(self, year: int) -> int:
        """Return the last calendar year of a model year."""
        return year + self.spans[self.years.index(year)] - 1

    def describe(self, year: int) -> str:
        return f"the model year {year} stands for {year} to {self.last_of(year)}"

    def split_at(self, time: int) -> str:
        """Say how to let a model year begin at a time inside another."""
        year = max(year for year in self.years if year < time)
        spans = f"{year}: {time - year}, {time}: {self.last_of(year) + 1 - time}"
        return f"A model year {time} mends it: write '{spans}' in 'time.years'."

    def is_by_calendar(self, values: Array) -> bool:
        """Tell whether the year axis of some values runs over the calendar years, and not the model years."""
        return np.ndim(values) >= 3 and values.shape[-3] > len(self.years)

    def over_calendar(self, values: Array) -> Array:
        """Repeat values by model year, or constant ones, for each calendar year."""
        if self.is_by_calendar(values):
            return values
        return np.repeat(values, self.spans if values.shape[-3] > 1 else sum(self.spans), axis=-3)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.regions), len(self.years), len(self.seasons), self.steps

    def names(self, axis: str) -> list[str]:
        """Return the labels of the axis `region` or `season`."""
        return self.regions if axis == "region" else self.seasons

    def narrowed(self, axis: str, names: list[str]) -> "Grid":
        """Return the grid with values wanted only for these names on the axis `region` or `season`."""
        chosen = {name for name in names if isinstance(name, str)}
        return replace(self, wanted=self.wanted | {axis: [name for name in self.wanted[axis] if name in chosen]})

    def without_junctions(self) -> "Grid":
        """Return the grid with no values wanted at the junctions of a map."""
        return self.narrowed("region", self.places.buildings_and_sites) if self.places else self

    def with_seasons(self, labels: list[str], origins: list[str]) -> "Grid":
        """Return the grid with other seasons. `origins` names the case's season that each stands for."""
        return replace(self, seasons=labels, origins=origins, wanted=self.wanted | {"season": labels})

    def is_wanted(self, axis: str) -> NDArray[np.bool_]:
        """Return a mask with four axes that marks the wanted regions or seasons."""
        wanted = set(self.wanted[axis])
        return along(AXES.index(axis), [name in wanted for name in self.names(axis)]) > 0

    def year_weights(self, given: list[float], power: int = 1) -> Array:
        """Return weights that interpolate between the `given` years, over (given year, position on the year axis).

        `given` rises. Between two of them a value follows a line, or with `power` 2 a parabola.
        Outside them it is held.
        """
        is_path = self.year_axis == "growth" and not set(given) <= set(self.years)
        years = self.calendar if self.year_axis == "calendar" or is_path else self.model_years
        position = np.interp(years, given, np.arange(len(given)))
        position = np.floor(position) + (position % 1) ** power
        return np.clip(1 - abs(position - np.arange(len(given))[:, None]), 0, 1)

    def first_outside(self, values: Array, kind: Quantity) -> tuple[int, ...] | None:
        """Return the first index at which a wanted value leaves the range of `kind`, or None.

        Rounding noise is forgiven, and NaN is passed over since its error has been reported already.
        """
        ends = np.array([values.min(), values.max()])
        if not kind.integer and kind.allows(ends).all() and (abs(ends) < LARGEST).all():
            return None
        outside = ~kind.allows(values) & ~kind.allows(np.round(values, 12)) & ~np.isnan(values)
        outside = (outside | (abs(values) >= LARGEST)) & (values != kind.absent)
        for axis in self.wanted:
            if values.shape[AXES.index(axis) - len(AXES)] > 1:
                outside &= self.is_wanted(axis)
        return tuple(np.argwhere(outside)[0]) if outside.any() else None


def constant(value: float) -> Array:
    """Return a number as an array over (region, year, season, hour)."""
    return np.full((1, 1, 1, 1), float(value))


def along(axis: int, values: object) -> Array:
    """Return values as an array over (region, year, season, hour) that varies only along the axis of that number."""
    return np.asarray(values, dtype=float).reshape([-1 if k == axis else 1 for k in range(4)])
