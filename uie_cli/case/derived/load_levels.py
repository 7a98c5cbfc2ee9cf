"""A year of steps as a few load levels, which keep each region's peak and annual energy of every demand."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array
from uie_cli.case.errors import Key
from uie_cli.case.schema.frame import Time

CANDIDATES = 200
"""The duration curve is cut at some of so many points."""


class LoadLevels:
    """The step of the highest total demand is the first level. The others are runs of the duration curve."""

    def __init__(self, time: Time, values: dict[Key, Array]) -> None:
        total = np.zeros(time.steps)
        for key, value in values.items():
            total = total + (value.sum(axis=0).mean(axis=(0, 1)) if key[0] == "demand" else 0)
        order = np.argsort(-total, kind="stable")
        ends = 1 + _best_cuts(total[order[1:]], (time.load_levels or 2) - 1)
        self.steps = np.split(order, [1, *ends[:-1]])
        self.member = np.zeros((time.steps, len(self.steps)))
        for level, steps in enumerate(self.steps):
            self.member[steps, level] = 1 / len(steps)
        (repeats,), self.counts = time.seasons.values(), np.array([len(steps) for steps in self.steps])
        names = ["peak", *(f"level {k}" for k in range(2, len(self.steps) + 1))]
        seasons = dict(zip(names, (repeats * self.counts).tolist(), strict=True))
        self.time = time.model_copy(update={"seasons": seasons, "steps": 1, "start": None})

    def of(self, values: Array, is_demand: bool = False) -> Array:
        """Return a value's mean in each level. A demand has its own peak in the first, and keeps its energy."""
        if values.shape[-1] == 1:
            return values
        is_open = np.isinf(values)
        means = np.where(is_open, 0, values) @ self.member if is_open.any() else values @ self.member
        means = np.where(is_open @ self.member > 0, np.inf, means) if is_open.any() else means
        if is_demand:
            energy, means[..., 0] = means @ self.counts, values.max(axis=-1)
            rest = means[..., 1:] @ self.counts[1:]
            means[..., 1:] *= ((energy - means[..., 0]).clip(min=0) / np.where(rest > 0, rest, 1))[..., None]
        return np.swapaxes(means, -1, -2)


def _best_cuts(falling: Array, count: int) -> NDArray[np.integer]:
    """Return the ends of so many runs of a series that differ least from their means, by dynamic programming."""
    at = np.unique(np.linspace(0, len(falling), CANDIDATES + 1).round().astype(int))
    sums = np.r_[0, np.cumsum(falling)][at]
    length = at - at[:, None]
    gain = np.where(length > 0, (sums - sums[:, None]) ** 2 / length.clip(min=1), -np.inf)
    best, came = gain[0], []
    for _ in range(min(count, len(at) - 1) - 1):
        came.append((best[:, None] + gain).argmax(axis=0))
        best = (best[:, None] + gain).max(axis=0)
    ends = [len(at) - 1]
    for before in reversed(came):
        ends.insert(0, before[ends[0]])
    return at[ends]
