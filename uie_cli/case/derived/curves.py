"""Part-load curves, and the straight pieces that stand for them in the model."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from uie_cli.case.schema.plants import Curve, Mode

Line = NDArray[np.floating]
TOLERANCE = 0.009
"""How far a piece may be from its curve, as a share of each flow."""
FINEST_TOLERANCE = 1e-4
MOST_PIECES = 12
INPUT = ""
"""The name under which a piece has the input, beside the carriers that are its outputs."""


@dataclass(frozen=True)
class Piece:
    """A straight piece of a mode's curves, from the load `start` to the load `end`, both as shares of the full load.

    On it, each flow is its ratio at the rated point times (slope x load + base).
    """

    start: float
    end: float
    slope: dict[str, float]
    base: dict[str, float]


def rated_on(mode: Mode) -> str:
    """Return the carrier that a mode's capacity refers to, which by default is its first output."""
    return mode.rated_on or next(iter(mode.output or {}))


def loads_for(modes: list[Mode], least: list[float]) -> Line:
    """Return the loads at which curves are sampled: every half per cent, the modes' points, and the `least` loads."""
    named = [load for mode in modes for curve in mode.part_load.values() for load in curve.points or ()]
    return np.unique(np.round(np.r_[np.linspace(0, 1, 201), named, least], 9))


def first_load(mode: Mode, min_load: float) -> float:
    """Return the least load of a running unit: `min_load`, or the first point of a curve if that is higher."""
    first_points = [min(curve.points) for curve in mode.part_load.values() if curve.points]
    return round(max([min_load, *first_points]), 9)


def factor(curve: Curve | None, loads: Line) -> Line:
    """Return at each load the factor that a curve puts on its efficiency. Without a curve it is 1."""
    if curve is None:
        return np.ones(len(loads))
    if curve.points:
        return np.interp(loads, *np.array(sorted(curve.points.items())).T)
    if curve.polynomial:
        return polyval(loads, curve.polynomial)
    return polyval(loads, curve.flow_polynomial or []) / np.maximum(loads, 1e-9)


def pieces(mode: Mode, loads: Line, min_load: float) -> list[Piece]:
    """Return the fewest straight pieces that keep every flow of a mode within the tolerance of its curve.

    The curves are sampled at those of `loads` at which a unit with this `min_load` can run.
    """
    loads = loads[loads >= first_load(mode, min_load)]
    fuel = loads / factor(mode.part_load.get(rated_on(mode)), loads)
    names = [INPUT, *(mode.output or {})]
    flows = np.array([fuel * factor(mode.part_load.get(name), loads) for name in names])

    def by_name(values: Line) -> dict[str, float]:
        return dict(zip(names, values, strict=True))

    if len(loads) == 1:
        return [Piece(1, 1, by_name(flows[:, 0]), dict.fromkeys(names, 0.0))]
    ends = _best_ends(loads, flows)
    slopes = np.diff(flows[:, ends]) / np.diff(loads[ends])
    bases = (flows[:, ends[:-1]] - slopes * loads[ends[:-1]]).round(12)
    return [
        Piece(loads[ends[k]], loads[ends[k + 1]], by_name(slopes[:, k]), by_name(bases[:, k]))
        for k in range(len(ends) - 1)
    ]


def _best_ends(loads: Line, flows: NDArray) -> list[int]:
    """Return the positions among `loads` at which pieces start and end, for `flows` over (flow, load).

    The tolerance is widened until few enough pieces do. It is then narrowed as far as it can be without a further
    piece, which spreads the error evenly.
    """
    tolerance = TOLERANCE
    ends = _ends_within(tolerance, loads, flows)
    while len(ends) > MOST_PIECES + 1:
        tolerance *= 1.5
        ends = _ends_within(tolerance, loads, flows)
    while tolerance > FINEST_TOLERANCE:
        tolerance *= 0.85
        finer_ends = _ends_within(tolerance, loads, flows)
        if len(finer_ends) != len(ends):
            break
        ends = finer_ends
    return ends


def _ends_within(tolerance: float, loads: Line, flows: NDArray) -> list[int]:
    """Return the ends of pieces as positions among `loads`. Each runs on while its line stays near all `flows`."""
    ends = [0]
    for end in range(2, len(loads)):
        start = ends[-1]
        piece = slice(start, end + 1)
        share = (loads[piece] - loads[start]) / (loads[end] - loads[start])
        line = flows[:, [start]] * (1 - share) + flows[:, [end]] * share
        if (abs(line - flows[:, piece]) > tolerance * abs(flows[:, piece]) + 1e-12).any():
            ends.append(end - 1)
    return [*ends, len(loads) - 1]
