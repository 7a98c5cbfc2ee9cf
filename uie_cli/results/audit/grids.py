"""Checks of networks with physics. The true flows in a result are put into the true equations."""

import numpy as np

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.grids import (
    JUNCTIONS,
    LEVELS,
    OVERLOAD,
    drawn,
    ends,
    grid_names,
    held_levels,
    is_source,
    junctions_with,
    level_error,
    links_with,
    loadings,
    reactive_draws,
    true_draws,
)
from uie_cli.results.reading.view import Misses, View


def _is_used(view: View, physics: str) -> bool:
    """Return whether any link has this physics."""
    return view.has("physics") and bool(links_with(view, physics).any())


@check("kirchhoff", order=180, independence=Independence.FULL, role=Role.OPERATION)
def kirchhoff(view: View) -> Misses:
    """Check that the angles across each line of a DC network differ by its flow times its relative reactance."""
    if not _is_used(view, "dc"):
        return
    grids = grid_names(view)
    largest_in_network = view("reactance", LINKS).max(axis=1, keepdims=True)
    largest_in_grid = np.array([largest_in_network[grids == grid].max(axis=0) for grid in grids])
    reactance = view("reactance", LINKS) / largest_in_grid
    near, far = ends(view, view("angle", JUNCTIONS))
    stands = links_with(view, "dc") & (view.of_assets("capacity", "network", "link") > 0)
    flow = view("sent_forward", LINKS) - view("sent_back", LINKS)
    difference = np.where(stands, near - far, 0)
    yield from view.equal("flows follow the angles", LINKS, difference, np.where(stands, reactance * flow, 0))


@check("true_flows", order=190, independence=Independence.PARTIAL)
def true_flows(view: View) -> Misses:
    """Check that the stored voltages, pressures and flows solve the true equations.

    The stated errors alone are checked with the function that wrote them.
    """
    for physics, level in LEVELS.items():
        if not _is_used(view, physics):
            continue
        error = level_error(view, physics)
        if np.isnan(error):  # no true flow was found, which fails `true_limits`
            continue
        yield from _true_balance(view, physics)
        yield from view.equal("the stated error of the flow", "", view(f"{level}_error"), error, 1)
        if physics == "gas":
            yield from _pipes_and_compressors(view)


def _true_balance(view: View, physics: str) -> Misses:
    """Check that each region but a source gets what it draws, and that held voltages and pressures are kept."""
    level = LEVELS[physics]
    is_junction = junctions_with(view, physics)
    wanted = drawn(view)
    if physics == "ac":
        wanted = wanted + 1j * reactive_draws(view)
    held = held_levels(view, level)
    mismatch = true_draws(view, physics) - wanted
    mismatch = abs(np.where(held > 0, mismatch.real, mismatch))  # a held voltage takes any reactive power
    missed = np.where(is_junction & ~is_source(view), mismatch, 0)
    yield from view.equal("the true flow delivers what is drawn", JUNCTIONS, missed, 0, 10 * view.power)
    is_held = is_junction & (held > 0)
    yield from view.equal("the source is held", JUNCTIONS, np.where(is_held, view(level, JUNCTIONS), held), held, 0)
    if physics == "ac":
        angle = np.where(is_held & is_source(view), view("voltage_angle", JUNCTIONS), 0)
        yield from view.equal("the source is held", JUNCTIONS, angle, 0, 1)


def _pipes_and_compressors(view: View) -> Misses:
    """Check each compressor's range, and Weymouth's equation: (ratio inlet)² = outlet² + flow |flow| / pipe_factor²."""
    inlet, outlet = ends(view, view("pressure", JUNCTIONS))
    flow = view("true_flow", LINKS)
    ratio = view.get("compressor_ratio", LINKS)
    needed_pressure = np.sqrt(outlet**2 + flow * abs(flow) / view("pipe_factor", LINKS) ** 2)
    needed_per_given = np.where(links_with(view, "gas"), needed_pressure / (ratio * inlet), 1)
    yield from view.equal("Weymouth", LINKS, needed_per_given, 1, 0)
    least = view("compressor_min_ratio", LINKS).clip(min=1)
    most = view("compressor_max_ratio", LINKS).clip(min=1)
    yield from view.equal("a compressor's ratio", LINKS, ratio, ratio.clip(least, most), 1)


@check("true_limits", order=200, independence=Independence.FULL, role=Role.PROVISIONAL)
def true_limits(view: View) -> Misses:
    """Check that the true voltages, pressures and flows keep their limits."""
    for physics in LEVELS:
        if _is_used(view, physics):
            yield from _limits_of(view, physics)


def _limits_of(view: View, physics: str) -> Misses:
    """Check the limits of all `ac` or all `gas` networks."""
    name = LEVELS[physics]
    least = view(f"min_{name}", JUNCTIONS)
    most = view(f"max_{name}", JUNCTIONS)
    level = np.where(junctions_with(view, physics), view(name, JUNCTIONS), least)
    if np.isnan(level).any():
        yield from view.at_most("steps without any true flow", JUNCTIONS, np.isnan(level), 0, 0)
        return
    yield from view.at_most(f"min_{name} in the true flow", JUNCTIONS, least, level, 0)
    yield from view.at_most(f"max_{name} in the true flow", JUNCTIONS, level, most, 0)
    has_physics = links_with(view, physics)
    flow = np.where(has_physics, view("true_flow", LINKS), 0)
    capacity = view.of_assets("capacity", "network", "link")
    loading = np.where(has_physics, loadings(view), 0)
    yield from view.at_most("capacity in the true flow", LINKS, loading, OVERLOAD * capacity)
    backwards = np.where(view.get("compressor_max_ratio", LINKS) > 0, -flow, 0)
    yield from view.at_most("backwards through a compressor", LINKS, backwards, (OVERLOAD - 1) * capacity)
