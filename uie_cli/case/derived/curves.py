"""Part-load curves, and the straight pieces that stand for them in the model."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from uie_cli.case.schema.plants import Curve, Mode

Line = NDArray[np.floating]
TOLERANCE = 0.009
"""Of each flow, how far a piece may be from its curve."""
MOST_PIECES = 12


@dataclass(frozen=True)
class Piece:
    """Between two loads, a flow is its rated ratio times (slope load + base). The input is under the name ''."""

    start: float
    end: float
    slope: dict[str, float]
    base: dict[str, float]


def rated_on(mode: Mode) -> str:
    return mode.rated_on or next(iter(mode.output or {}))


def loads_for(modes: list[Mode], least: list[float]) -> Line:
    """Return the loads at which curves are sampled: every half per cent, and wherever a curve bends or begins."""
    named = [load for mode in modes for curve in mode.part_load.values() for load in curve.points or ()]
    return np.unique(np.round(np.r_[np.linspace(0, 1, 201), named, least], 9))


def first_load(mode: Mode, min_load: float) -> float:
    return round(max([min_load, *(min(curve.points) for curve in mode.part_load.values() if curve.points)]), 9)


def factor(curve: Curve | None, loads: Line) -> Line:
    if curve is None:
        return np.ones(len(loads))
    if curve.points:
        return np.interp(loads, *np.array(sorted(curve.points.items())).T)
    if curve.polynomial:
        return polyval(loads, curve.polynomial)
    return polyval(loads, curve.flow_polynomial or []) / np.maximum(loads, 1e-9)


def pieces(mode: Mode, loads: Line, min_load: float) -> list[Piece]:
    """Return the fewest straight pieces that keep every flow within the tolerance, fitted to the curves."""
    loads = loads[loads >= first_load(mode, min_load)]
    fuel = loads / factor(mode.part_load.get(rated_on(mode)), loads)
    names = ["", *(mode.output or {})]
    flows = np.array([fuel * factor(mode.part_load.get(name), loads) for name in names])
    if len(loads) == 1:
        return [Piece(1, 1, dict(zip(names, flows[:, 0], strict=True)), dict.fromkeys(names, 0.0))]
    tolerance = TOLERANCE
    while len(ends := _ends(loads, flows, tolerance)) > MOST_PIECES + 1:
        tolerance *= 1.5
    while tolerance > 1e-4 and len(finer := _ends(loads, flows, tolerance * 0.85)) == len(ends):
        ends, tolerance = finer, tolerance * 0.85
    slopes = np.diff(flows[:, ends]) / np.diff(loads[ends])
    bases = (flows[:, ends[:-1]] - slopes * loads[ends[:-1]]).round(12)
    return [
        Piece(loads[ends[k]], loads[ends[k + 1]], *(dict(zip(names, of[:, k], strict=True)) for of in (slopes, bases)))
        for k in range(len(ends) - 1)
    ]


def _ends(loads: Line, flows: NDArray, tolerance: float) -> list[int]:
    ends = [0]
    for end in range(2, len(loads)):
        part = slice(ends[-1], end + 1)
        share = (loads[part] - loads[ends[-1]]) / (loads[end] - loads[ends[-1]])
        line = flows[:, [ends[-1]]] * (1 - share) + flows[:, [end]] * share
        if (abs(line - flows[:, part]) > tolerance * abs(flows[:, part]) + 1e-12).any():
            ends.append(end - 1)
    return [*ends, len(loads) - 1]
