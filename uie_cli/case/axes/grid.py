"""The four axes along which a value can vary."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.schema import Case
from uie_cli.case.schema.frame import Time
from uie_cli.case.schema.quantity import AXES, Quantity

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

    @classmethod
    def of(cls, case: Case) -> "Grid":
        regions, seasons = list(case.regions), list(case.time.seasons)
        wanted = {"region": regions, "season": seasons}
        return cls(regions, sorted(case.time.years or [1]), seasons, case.time, wanted, seasons)

    @property
    def steps(self) -> int:
        return self.time.steps

    @property
    def has_years(self) -> bool:
        return self.time.years is not None

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return len(self.regions), len(self.years), len(self.seasons), self.steps

    def names(self, axis: str) -> list[str]:
        return self.regions if axis == "region" else self.seasons

    def narrowed(self, axis: str, names: list[str]) -> "Grid":
        return replace(self, wanted=self.wanted | {axis: [name for name in self.wanted[axis] if name in names]})

    def with_seasons(self, labels: list[str], origins: list[str]) -> "Grid":
        return replace(self, seasons=labels, origins=origins, wanted=self.wanted | {"season": labels})

    def is_wanted(self, axis: str) -> NDArray[np.bool_]:
        wanted = set(self.wanted[axis])
        return along(AXES.index(axis), [name in wanted for name in self.names(axis)]) > 0

    def year_weights(self, given: list[float], power: int = 1) -> Array:
        """Share of each given year (in rising order) in each model year: along a line or parabola, held outside."""
        position = np.interp(self.years, given, np.arange(len(given)))
        position = np.floor(position) + (position % 1) ** power
        return np.clip(1 - abs(position - np.arange(len(given))[:, None]), 0, 1)

    def first_outside(self, values: Array, kind: Quantity) -> tuple[int, ...] | None:
        """Where a wanted value leaves its range. Rounding noise is forgiven; NaN has been reported already."""
        outside = ~kind.allows(values) & ~kind.allows(np.round(values, 12)) & ~np.isnan(values)
        outside = (outside | (abs(values) >= 1e15)) & (values != kind.absent)
        for axis in self.wanted:
            if values.shape[AXES.index(axis) - len(AXES)] > 1:
                outside &= self.is_wanted(axis)
        return tuple(np.argwhere(outside)[0]) if outside.any() else None


def constant(value: float) -> Array:
    return np.full((1, 1, 1, 1), float(value))


def along(axis: int, values: object) -> Array:
    return np.asarray(values, dtype=float).reshape([-1 if k == axis else 1 for k in range(4)])
