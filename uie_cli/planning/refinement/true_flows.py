"""The next linear form of a network's physics, from the true flows of the last solution."""

import numpy as np
import xarray as xr

from uie_cli.results.audit import grids
from uie_cli.results.audit.operation import LINKS
from uie_cli.results.audit.view import View

ACCURATE = {"voltage_error": 0.002, "pressure_error": 0.004, "loss_error": 0.002}
OVERSHOOT = 1.2
"""A limit is tightened by this many times what it was missed by."""
SMALL_MISS = 2e-4
LOST_MARGIN = 0.2
"""Of the range between the limits, the margin in a step that has no true flow at all."""


def is_accurate(result: xr.Dataset) -> bool:
    return all(result[name].item() <= most for name, most in ACCURATE.items() if name in result)


@np.errstate(all="ignore")
def relinearised(result: xr.Dataset, is_late: bool) -> xr.Dataset:
    """The inputs that change from round to round.

    Margins only grow. A large miss is left to the new linear form, unless the rounds are running out.
    """
    if "typical_flow" not in result:
        return xr.Dataset()
    view, links, junctions = View(result), LINKS.split(), grids.JUNCTIONS.split()
    planned = view("sent_forward", LINKS) - view("sent_back", LINKS)
    flow, typical = view("true_flow", LINKS), float(view("typical_flow"))
    flow, found = np.where(np.isnan(flow), planned, flow), {}
    if view.has("voltage"):
        near, far = grids.ends(
            view, view("voltage", grids.JUNCTIONS) * np.exp(1j * view("voltage_angle", grids.JUNCTIONS))
        )
        squared = abs((near - far) / (view("resistance", LINKS) + 1j * view("reactance", LINKS))) ** 2
        loading = squared / np.maximum(abs(flow), 1e-3 * typical)
        found["line_loading"] = (links, np.where(np.isfinite(loading), loading, 2 * abs(flow)).clip(min=1e-3 * typical))
    if view.has("pressure"):
        inlet = grids.ends(view, view("pressure", grids.JUNCTIONS))[0]
        found["last_inlet"] = (links, np.where(np.isnan(inlet), view("min_pressure", LINKS), inlet))
        found |= {"last_flow": (links, flow), "last_ratio": (links, view.get("compressor_ratio", LINKS, 1.0))}
    low, high = (np.array(view.get(f"{end}_margin", grids.JUNCTIONS, 0.0)) for end in ("low", "high"))
    for physics, what in grids.LEVELS.items():
        if view.has(what):
            level, least, most = (view(name + what, grids.JUNCTIONS) for name in ("", "min_", "max_"))
            is_own, width = grids.junctions_with(view, physics), most - least
            low += np.where(is_own & np.isnan(level) & is_late, LOST_MARGIN * width, 0)
            for margin, missed in ((low, least - level), (high, level - most)):
                counts = is_own & (missed > 1e-7 * most) & (is_late | (missed < SMALL_MISS * most))
                margin += np.where(counts, OVERSHOOT * missed + 1e-5 * most, 0)
    excess = abs(flow) - grids.OVERLOAD * view.of_assets("capacity", "network", "link")
    found["flow_margin"] = (
        links,
        view.get("flow_margin", LINKS, 0.0) + OVERSHOOT * excess.clip(min=0) * is_late,
    )
    return xr.Dataset(found | {"low_margin": (junctions, low), "high_margin": (junctions, high)})
