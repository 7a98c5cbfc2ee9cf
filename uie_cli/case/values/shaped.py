"""Values over the steps of a year as weights times a few shared shapes, so that no array has regions times steps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.axes.grid import Array

Ints = NDArray[np.intp]
BATCH = 20
"""So many series are laid out over all steps at a time."""
DIGITS = 12
"""Series that are proportional to so many digits have the same shape."""


@dataclass(frozen=True, eq=False)
class Shaped:
    """Series over the steps, each stored as a weighted sum of a few rows of one table of shapes.

        value[.., step] = sum over terms of weights[.., term] * shapes[index[.., term], step]

    It stands in for an array whose last axis is the steps. `..` are its leading axes, such as region and year.
    The first shape is 1 throughout, so that a constant needs no shape of its own.
    """

    weights: Array
    index: Ints
    shapes: Array

    __array_ufunc__ = None  # so that numpy leaves `array * shaped` to this class

    @classmethod
    def of(cls, values: Any, steps: int) -> "Shaped":
        """Return an array or a number in this form. Its series share a shape where they are proportional."""
        if isinstance(values, Shaped):
            return values
        values = np.atleast_1d(np.asarray(values, dtype=float))
        shapes = [np.ones(steps)]
        index = np.zeros((*values.shape[:-1], 1), dtype=np.intp)
        if values.shape[-1] == 1:
            return cls(values, index, np.array(shapes))
        weights = np.zeros(index.shape)
        known: dict[bytes, int] = {}
        for cell in np.ndindex(values.shape[:-1]):
            series = values[cell]
            if (series == series[0]).all():
                weights[cell] = series[0]
                continue
            size = abs(series[np.isfinite(series)]).max(initial=0) or 1.0
            fingerprint = (series / size).round(DIGITS).tobytes()
            position = known.setdefault(fingerprint, len(shapes))
            weights[cell] = size
            index[cell] = position
            if position == len(shapes):
                shapes.append(series / size)
        return cls(weights, index, np.array(shapes))

    @property
    def steps(self) -> int:
        return self.shapes.shape[1]

    @property
    def shape(self) -> tuple[int, ...]:
        return (*self.weights.shape[:-1], self.steps)

    @property
    def ndim(self) -> int:
        return self.weights.ndim

    def rearranged(self, move: Callable[[Any], Any]) -> "Shaped":
        """Return the values with their leading axes picked from, repeated or reshaped."""
        return Shaped(move(self.weights), move(self.index), self.shapes)

    def __getitem__(self, leading: Any) -> "Shaped":
        return self.rearranged(lambda part: part[leading])

    def repeat(self, repeats: Any, axis: int) -> "Shaped":
        return self.rearranged(lambda part: part.repeat(repeats, axis))

    def through(self, table: Array) -> Array:
        """Return the values with each shape replaced by its row of a table, such as its means in some levels."""
        total = np.zeros((*self.shape[:-1], table.shape[1]))
        for term in range(self.weights.shape[-1]):
            total += self.weights[..., term, None] * table[self.index[..., term]]
        return total

    def dense(self) -> Array:
        """Return the values as a plain array over all steps."""
        return self.through(self.shapes)

    def average(self) -> Array:
        """Return the mean over the steps, along an axis of length 1."""
        return self.through(self.shapes.mean(axis=1, keepdims=True))

    def total(self) -> Array:
        """Return the sum of all series in each step. What is infinite throughout is left out."""
        weights = np.where(np.isfinite(self.weights), self.weights, 0)
        by_shape = np.bincount(self.index.ravel(), weights.ravel(), len(self.shapes))
        return by_shape[by_shape != 0] @ self.shapes[by_shape != 0]

    def __add__(self, addend: Any) -> "Shaped":
        first, second = aligned([self, Shaped.of(addend, self.steps)])
        if np.array_equal(first.index, second.index):
            return replace(first, weights=first.weights + second.weights)
        weights = np.concatenate([first.weights, second.weights], axis=-1)
        return Shaped(weights, np.concatenate([first.index, second.index], axis=-1), first.shapes).pruned()

    def __mul__(self, multiplier: Any) -> "Shaped":
        """Multiply term by term. Each pair of shapes that meets becomes a new shape, numbered in `pairs`."""
        factor = Shaped.of(multiplier, self.steps)
        weights = self.weights[..., None] * factor.weights[..., None, :]
        pairs = self.index[..., None] * len(factor.shapes) + factor.index[..., None, :]
        used = np.union1d(0, pairs)
        first, second = np.divmod(used, len(factor.shapes))
        by_term = (*weights.shape[:-2], -1)
        index = np.searchsorted(used, pairs).reshape(by_term)
        return Shaped(weights.reshape(by_term), index, self.shapes[first] * factor.shapes[second]).pruned()

    __radd__ = __add__
    __rmul__ = __mul__

    def pruned(self) -> "Shaped":
        """Return the same values without the terms and the shapes that nothing uses."""
        is_used = (self.weights != 0).reshape(-1, self.weights.shape[-1]).any(axis=0)
        if not is_used.any():
            is_used[0] = True
        weights = self.weights[..., is_used]
        index = np.where(weights == 0, 0, self.index[..., is_used])
        used = np.union1d(0, index)
        return Shaped(weights, np.searchsorted(used, index), self.shapes[used])

    def collected(self) -> "Shaped":
        """Return the same values with the terms of one shape added up, so that those which cancel are gone."""
        weights = self.weights.copy()
        for first, later in combinations(range(weights.shape[-1]), 2):
            moved = np.where(self.index[..., first] == self.index[..., later], weights[..., later], 0)
            weights[..., first] += moved
            weights[..., later] -= moved
        weights[abs(weights) <= 10.0**-DIGITS * abs(self.weights).max(axis=-1, keepdims=True)] = 0
        used_first = np.argsort(weights == 0, axis=-1, kind="stable")
        index = np.take_along_axis(self.index, used_first, axis=-1)
        return Shaped(np.take_along_axis(weights, used_first, axis=-1), index, self.shapes).pruned()

    @cached_property
    def profiles(self) -> tuple["Shaped", Ints, Array]:
        """Return the series that differ by more than a factor, as a flat list.

        Two arrays over all series follow: the position of each one's profile in that list, and its factor.
        """
        terms = self.weights.shape[-1]
        weights = self.weights.reshape(-1, terms)
        index = self.index.reshape(-1, terms)
        factors = abs(weights).max(axis=1)
        with np.errstate(invalid="ignore"):
            shares = np.nan_to_num(weights / factors[:, None])
        fingerprints = np.hstack([shares.round(DIGITS), index])
        _, first, profile = np.unique(fingerprints, axis=0, return_index=True, return_inverse=True)
        return Shaped(shares[first], index[first], self.shapes), profile.ravel(), factors

    def batches(self) -> Iterator[Array]:
        """Yield the series of a flat list of them over all steps, a few at a time."""
        for first in range(0, len(self.weights), BATCH):
            yield self[first : first + BATCH].dense()

    def extremes(self) -> Array:
        """Return the least and the most of each series, in the place of its steps."""
        profiles, profile, _ = self.profiles
        steps = np.vstack([np.c_[batch.argmin(axis=1), batch.argmax(axis=1)] for batch in profiles.batches()])
        steps = steps[profile].reshape(*self.shape[:-1], 1, 2)
        return (self.weights[..., None] * self.shapes[self.index[..., None], steps]).sum(axis=-2)


def pooled(parts: Sequence[Shaped]) -> list[Shaped]:
    """Return the same values with one table of shapes, and with as many terms each."""
    known: dict[bytes, int] = {}
    renumbered = []
    for part in parts:
        renumbered.append(np.array([known.setdefault(row.tobytes(), len(known)) for row in part.shapes]))
    shapes = np.array([np.frombuffer(row) for row in known])
    terms = max(part.weights.shape[-1] for part in parts)

    def padded(array: Any) -> Any:
        return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, terms - array.shape[-1])])

    return [
        Shaped(padded(part.weights), padded(numbers[part.index]), shapes)
        for part, numbers in zip(parts, renumbered, strict=True)
    ]


def aligned(parts: Sequence[Shaped]) -> list[Shaped]:
    """Return the same values with one table of shapes, and broadcast against each other."""
    parts = pooled(parts)
    size = np.broadcast_shapes(*(part.weights.shape for part in parts))
    return [part.rearranged(lambda array: np.broadcast_to(array, size)) for part in parts]


def where(condition: Any, chosen: Any, other: Any) -> Any:
    """Choose as numpy's `where` does, between values of which either may be shaped."""
    steps = next((values.steps for values in (chosen, other) if isinstance(values, Shaped)), None)
    if steps is None:
        return np.where(condition, chosen, other)
    first, second = aligned([Shaped.of(chosen, steps), Shaped.of(other, steps)])
    if np.shape(condition)[-1] > 1:
        return first * condition + second * ~condition
    weights = np.where(condition, first.weights, second.weights)
    return Shaped(weights, np.where(condition, first.index, second.index), first.shapes).pruned()


def range_of(values: Any) -> Array:
    """Return an array with the same least and most as the values have in each region, year and season."""
    return values.extremes() if isinstance(values, Shaped) else values


def average_of(values: Any) -> Array:
    """Return shaped values as their mean over the steps, and an array as it is."""
    return values.average() if isinstance(values, Shaped) else values
