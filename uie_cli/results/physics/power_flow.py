"""The true AC power flow of every step, by pandapower."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import missing_extra
from uie_cli.process import library

MOST_BUSES = 30_000
"""The most buses in the copies of a grid that are solved at once."""
MOST_RETRIES = 40
"""How often a batch of steps that does not converge is halved, in all, to find the steps at fault."""
LEAST_IMPEDANCE = 0.01
"""The base power is large enough to give some link this impedance per unit, since an idle grid's loads are noise."""


@dataclass(frozen=True)
class Grid:
    """An AC network. The first four fields run over its links, and the others over its buses."""

    start: NDArray
    end: NDArray
    impedance: NDArray
    """The complex impedance in per unit, on a base of one unit of power."""
    tap_ratio: NDArray
    shunt: NDArray
    """The reactive power that a bus gets at its nominal voltage."""
    held_voltage: NDArray
    """The voltage in per unit at which a bus is held, or 0 where it is free."""
    is_source: NDArray


def require_pandapower() -> Any:
    """Import pandapower, or raise InputError with the extra to install."""
    try:
        return library("pandapower")
    except ImportError:
        raise missing_extra(Path("physics: ac"), "pandapower", "ac") from None


def voltages(grid: Grid, loads: NDArray) -> NDArray:
    """Solve an AC network for its complex voltages in per unit over (bus, step), with NaN in a step without a solution.

    `loads` is the complex power that is taken, in the same shape. Each step is an island of one network, so that many
    are solved at once.
    """
    pandapower = require_pandapower()
    buses, steps = loads.shape
    solved = np.full(loads.shape, np.nan + 0j)
    base = max(abs(loads).max(), LEAST_IMPEDANCE / abs(grid.impedance).max())
    steps_at_once = max(1, MOST_BUSES // buses)
    batches = [np.arange(first, min(first + steps_at_once, steps)) for first in range(0, steps, steps_at_once)]
    retries = 0
    while batches:
        batch = batches.pop()
        net = _islands(pandapower, grid, loads[:, batch], base)
        try:
            pandapower.runpp(net, numba=False, init="flat", tolerance_mva=1e-9, max_iteration=25)
        except pandapower.LoadflowNotConverged:
            if len(batch) > 1 and retries < MOST_RETRIES:
                retries += 1
                batches += np.array_split(batch, 2)
            continue
        magnitude = net.res_bus["vm_pu"].to_numpy()
        angle = np.radians(net.res_bus["va_degree"].to_numpy())
        solved[:, batch] = (magnitude * np.exp(1j * angle)).reshape(-1, buses).T
    return solved


def _islands(pandapower: Any, grid: Grid, loads: NDArray, base: float) -> Any:
    """Return a network of pandapower with a copy of the grid for each step. Its 1 MVA stands for the power `base`."""
    buses, steps = loads.shape
    net = pandapower.create_empty_network(sn_mva=1.0, f_hz=50.0)
    # At 1 kV and 1 MVA, an ohm is one per unit.
    all_buses = pandapower.create_buses(net, buses * steps, vn_kv=1.0)
    first_bus_of_step = np.arange(steps)[:, None] * buses
    start = (first_bus_of_step + grid.start).ravel()
    end = (first_bus_of_step + grid.end).ravel()
    ohms = np.tile(grid.impedance * base, steps)
    tap_ratio = np.tile(grid.tap_ratio, steps)
    is_line = tap_ratio == 1
    if is_line.any():
        pandapower.create_lines_from_parameters(
            net,
            start[is_line],
            end[is_line],
            length_km=1.0,
            r_ohm_per_km=ohms[is_line].real,
            x_ohm_per_km=ohms[is_line].imag,
            c_nf_per_km=0.0,
            max_i_ka=1e6,
        )
    is_transformer = ~is_line
    if is_transformer.any():
        pandapower.create_transformers_from_parameters(
            net,
            start[is_transformer],
            end[is_transformer],
            sn_mva=1.0,
            vn_hv_kv=tap_ratio[is_transformer],
            vn_lv_kv=1.0,
            vkr_percent=100 * ohms[is_transformer].real,
            vk_percent=100 * abs(ohms[is_transformer]),
            pfe_kw=0.0,
            i0_percent=0.0,
        )
    power = loads.T.ravel() / base
    pandapower.create_loads(net, all_buses, p_mw=power.real, q_mvar=power.imag)
    shunt = np.tile(grid.shunt / base, steps)
    if shunt.any():
        pandapower.create_shunts(net, all_buses[shunt != 0], q_mvar=-shunt[shunt != 0], vn_kv=1.0)
    held_voltage = np.tile(grid.held_voltage, steps)
    is_held = held_voltage > 0
    is_source = np.tile(grid.is_source, steps)
    pandapower.create_gens(net, all_buses[is_held], p_mw=0.0, vm_pu=held_voltage[is_held], slack=is_source[is_held])
    return net
