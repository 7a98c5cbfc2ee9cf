"""The true AC power flow of every step, by pandapower."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import missing_extra
from uie_cli.process import library

MOST_BUSES = 30_000
MOST_RETRIES = 40


@dataclass(frozen=True)
class Grid:
    """An AC network. The first four fields run over its links, and the others over its buses."""

    start: NDArray
    end: NDArray
    impedance: NDArray
    """Per unit of power."""
    tap_ratio: NDArray
    shunt: NDArray
    """The reactive power that a bus gets at 1 per unit."""
    held_voltage: NDArray
    """0 where it is free."""
    is_source: NDArray


def require_pandapower() -> Any:
    """Import pandapower, or raise InputError with the extra to install."""
    try:
        return library("pandapower")
    except ImportError:
        raise missing_extra(Path("physics: ac"), "pandapower", "ac") from None


def voltages(grid: Grid, loads: NDArray) -> NDArray:
    """Solve an AC network for its complex voltages over (bus, step), with NaN in a step that has no solution.

    Each step is an island of one network, so that many are solved at once.
    """
    pandapower, (buses, steps) = require_pandapower(), loads.shape
    found, width = np.full(loads.shape, np.nan + 0j), max(1, MOST_BUSES // buses)
    base = max(abs(loads).max(), 0.01 / abs(grid.impedance).max())  # an idle grid's loads are only rounding noise
    waiting, retries = [np.arange(k, min(k + width, steps)) for k in range(0, steps, width)], 0
    while waiting:
        some = waiting.pop()
        net = _islands(pandapower, grid, loads[:, some], base)
        try:
            pandapower.runpp(net, numba=False, init="flat", tolerance_mva=1e-9, max_iteration=25)
        except pandapower.LoadflowNotConverged:
            if len(some) > 1 and (retries := retries + 1) <= MOST_RETRIES:
                waiting += np.array_split(some, 2)
            continue
        voltage = net.res_bus["vm_pu"].to_numpy() * np.exp(1j * np.radians(net.res_bus["va_degree"].to_numpy()))
        found[:, some] = voltage.reshape(-1, buses).T
    return found


def _islands(pandapower: Any, grid: Grid, loads: NDArray, base: float) -> Any:
    """Return a network of pandapower with a copy of the grid for each step. Its 1 MVA stands for the power `base`."""
    buses, steps = loads.shape
    net, first = pandapower.create_empty_network(sn_mva=1.0, f_hz=50.0), np.arange(steps)[:, None] * buses
    # At 1 kV and 1 MVA, an ohm is one per unit.
    every = pandapower.create_buses(net, buses * steps, vn_kv=1.0)
    start, end = (first + grid.start).ravel(), (first + grid.end).ravel()
    ohms, ratio = np.tile(grid.impedance * base, steps), np.tile(grid.tap_ratio, steps)
    if (plain := ratio == 1).any():
        figures = ohms[plain].real, ohms[plain].imag
        pandapower.create_lines_from_parameters(net, start[plain], end[plain], 1.0, *figures, 0.0, 1e6)
    if (tapped := ~plain).any():
        percents = 100 * ohms[tapped].real, 100 * abs(ohms[tapped])
        pandapower.create_transformers_from_parameters(
            net, start[tapped], end[tapped], 1.0, ratio[tapped], 1.0, *percents, pfe_kw=0.0, i0_percent=0.0
        )
    power = loads.T.ravel() / base
    pandapower.create_loads(net, every, power.real, power.imag)
    if (shunt := np.tile(grid.shunt / base, steps)).any():
        pandapower.create_shunts(net, every[shunt != 0], q_mvar=-shunt[shunt != 0], vn_kv=1.0)
    held, is_source = np.tile(grid.held_voltage, steps), np.tile(grid.is_source, steps)
    pandapower.create_gens(net, every[held > 0], 0.0, vm_pu=held[held > 0], slack=is_source[held > 0])
    return net
