"""Checks of networks with physics. The true flows in a result are put into the true equations."""

import numpy as np

from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.grids import (
    JUNCTIONS,
    LEVELS,
    OVERLOAD,
    drawn,
    ends,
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


def kirchhoff(view: View) -> Misses:
    """Check that the flows of a DC network follow its angles."""
    if view.has("physics") and (is_dc := links_with(view, "dc")).any():
        grid, largest = (
            view.get("network_grid", "network", view("network", "network")),
            view("reactance", LINKS).max(axis=1, keepdims=True),
        )
        reactance = view("reactance", LINKS) / np.array([largest[grid == own].max(axis=0) for own in grid])
        near, far = ends(view, view("angle", JUNCTIONS))
        stands = is_dc & (view.of_assets("capacity", "network", "link") > 0)
        flow = view("sent_forward", LINKS) - view("sent_back", LINKS)
        yield from view.equal(
            "flows follow the angles", LINKS, np.where(stands, near - far, 0), np.where(stands, reactance * flow, 0)
        )


def true_flows(view: View) -> Misses:
    """Check that the stored voltages, pressures and flows solve the true equations."""
    for physics, what in LEVELS.items():
        if not view.has("physics") or not links_with(view, physics).any() or np.isnan(level_error(view, physics)):
            continue  # a flow that was not found fails the limits
        is_free, taken = junctions_with(view, physics) & ~is_source(view), drawn(view)
        wanted = taken + 1j * reactive_draws(view) if physics == "ac" else taken
        held, off = held_levels(view, what), true_draws(view, physics) - wanted
        missed = np.where(is_free, abs(np.where(held > 0, off.real, off)), 0)  # a held voltage takes any reactive power
        yield from view.equal("the true flow delivers what is drawn", JUNCTIONS, missed, 0, 10 * view.power)
        is_held = junctions_with(view, physics) & (held > 0)
        yield from view.equal("the source is held", JUNCTIONS, np.where(is_held, view(what, JUNCTIONS), held), held, 0)
        if physics == "ac":
            angle = np.where(is_held & is_source(view), view("voltage_angle", JUNCTIONS), 0)
            yield from view.equal("the source is held", JUNCTIONS, angle, 0, 1)
        yield from view.equal("the stated error of the flow", "", view(f"{what}_error"), level_error(view, physics), 1)
        if physics == "gas":
            (inlet, outlet), is_gas = ends(view, view("pressure", JUNCTIONS)), links_with(view, "gas")
            flow, ratio = view("true_flow", LINKS), view.get("compressor_ratio", LINKS, 1)
            pushed = np.sqrt(outlet**2 + flow * abs(flow) / view("pipe_factor", LINKS) ** 2)
            yield from view.equal("Weymouth", LINKS, np.where(is_gas, pushed / (ratio * inlet), 1), 1, 0)
            least, most = (view(f"compressor_{end}_ratio", LINKS).clip(min=1) for end in ("min", "max"))
            yield from view.equal("a compressor's ratio", LINKS, ratio, ratio.clip(least, most), 1)


def true_limits(view: View) -> Misses:
    """Check that the true voltages, pressures and flows keep their limits."""
    for physics, what in LEVELS.items():
        if view.has("physics") and (is_own := links_with(view, physics)).any():
            least, most = view(f"min_{what}", JUNCTIONS), view(f"max_{what}", JUNCTIONS)
            level = np.where(junctions_with(view, physics), view(what, JUNCTIONS), least)
            if np.isnan(level).any():
                yield from view.at_most("steps without any true flow", JUNCTIONS, np.isnan(level) * 1.0, 0, 0)
                continue
            yield from view.at_most(f"min_{what} in the true flow", JUNCTIONS, least, level, 0)
            yield from view.at_most(f"max_{what} in the true flow", JUNCTIONS, level, most, 0)
            flow, capacity = (
                np.where(is_own, view("true_flow", LINKS), 0),
                view.of_assets("capacity", "network", "link"),
            )
            yield from view.at_most(
                "capacity in the true flow", LINKS, np.where(is_own, loadings(view), 0), OVERLOAD * capacity
            )
            backwards = np.where(view.get("compressor_max_ratio", LINKS, 0) > 0, -flow, 0)
            yield from view.at_most("backwards through a compressor", LINKS, backwards, (OVERLOAD - 1) * capacity)
