"""The true AC power flow of every step, by pandapower."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.case.errors import missing_extra
from uie_cli.process import library

MOST_BUSES = 30_000
MOST_RETRIES = 40


def require_pandapower() -> Any:
    """Import pandapower, or raise InputError with the extra to install."""
    try:
        return library("pandapower")
    except ImportError:
        raise missing_extra(Path("physics: ac"), "pandapower", "ac") from None


def voltages(
    start: NDArray, end: NDArray, impedance: NDArray, charging: NDArray, source: int, held: float, loads: NDArray
) -> NDArray:
    """Solve an AC network for its complex voltages over (bus, step), with NaN in a step that has no solution.

    Impedances are per unit of power. Each step is an island of one network, so that many are solved at once.
    """
    pandapower, (buses, steps) = require_pandapower(), loads.shape
    found, width = np.full(loads.shape, np.nan + 0j), max(1, MOST_BUSES // buses)
    base = max(abs(loads).max(), 0.01 / abs(impedance).max())  # an idle grid's loads are only rounding noise
    waiting, retries = [np.arange(k, min(k + width, steps)) for k in range(0, steps, width)], 0
    while waiting:
        some = waiting.pop()
        first, net = np.arange(len(some))[:, None] * buses, pandapower.create_empty_network(sn_mva=1.0, f_hz=50.0)
        # At 1 kV and 1 MVA, an ohm is one per unit.
        every = pandapower.create_buses(net, buses * len(some), vn_kv=1.0)
        ohms, farads = np.tile(impedance * base, len(some)), np.tile(charging / base / (2 * np.pi * 50), len(some))
        ends = (first + start).ravel(), (first + end).ravel()
        pandapower.create_lines_from_parameters(net, *ends, 1.0, ohms.real, ohms.imag, farads * 1e9, 1e6)
        power = loads[:, some].T.ravel() / base
        pandapower.create_loads(net, every, power.real, power.imag)
        pandapower.create_gens(net, first[:, 0] + source, 0.0, vm_pu=held, slack=True)
        try:
            pandapower.runpp(net, numba=False, init="flat", tolerance_mva=1e-9, max_iteration=25)
        except pandapower.LoadflowNotConverged:
            if len(some) > 1 and (retries := retries + 1) <= MOST_RETRIES:
                waiting += np.array_split(some, 2)
            continue
        voltage = net.res_bus["vm_pu"].to_numpy() * np.exp(1j * np.radians(net.res_bus["va_degree"].to_numpy()))
        found[:, some] = voltage.reshape(-1, buses).T
    return found
