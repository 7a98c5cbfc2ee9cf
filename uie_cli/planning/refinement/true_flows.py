"""Voltages and pressures, which the model has in a linear form that is moved towards the true flows.

It runs for networks with `ac` or `gas` physics. The true flows are those of the nonlinear power or gas flow.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.results.reading import grids
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.view import View

ACCURATE = {"voltage_error": 0.002, "pressure_error": 0.004, "loss_error": 0.002}
"""The most by which the linear form may be off the true flows."""
OVERSHOOT = 1.2
"""A limit is tightened by this many times what it was missed by."""
SMALL_MISS = 2e-4
"""Of a limit, the miss that gets a margin at once. A larger one is first left to the new linear form."""
LOST_MARGIN = 0.2
"""Of the range between the limits, the margin in a step that has no true flow at all."""


class TrueFlows(Refinement):
    """Each round is linearised at the true flows of the last, with its limits tightened by what those missed."""

    def __init__(self, request: Request, solve: Solve) -> None:
        super().__init__(request, solve)
        self.last: xr.Dataset | None = None
        self.is_late = False

    @staticmethod
    def applies(request: Request) -> bool:
        return uses(request.inputs).true_flows

    def approximate(self, request: Request) -> Request:
        if self.last is None:
            return request
        with LABELLED_WORK:
            request = replace(request, inputs=request.inputs.assign(relinearised(self.last, self.is_late)))
        if request.goal.design is not None:
            return request
        # The last flows break the new linear form. Without a start, any design within the gap could take their place.
        held = request.aside().with_goal(design=design_of(self.last), start=None, hint=None, probe=True)
        return request.with_goal(start=self.solve(held).x)

    def review(self, outcome: Outcome, is_late: bool) -> bool:
        assert outcome.result is not None
        self.last, self.is_late = outcome.result, is_late
        return is_accurate(outcome.result)


def is_accurate(result: xr.Dataset) -> bool:
    """Return whether the linear form is near enough to the true flows."""
    return all(result[name].item() <= most for name, most in ACCURATE.items() if name in result)


@np.errstate(all="ignore")
def relinearised(result: xr.Dataset, is_late: bool) -> xr.Dataset:
    """Return the inputs that change from round to round.

    Margins only grow. A large miss is left to the new linear form, unless the rounds are running out.
    """
    view, links, junctions = View(result), LINKS.split(), grids.JUNCTIONS.split()
    planned = view("sent_forward", LINKS) - view("sent_back", LINKS)
    flow, typical = view("true_flow", LINKS), float(view("typical_flow"))
    flow, found = np.where(np.isnan(flow), planned, flow), {}
    if view.has("voltage"):
        near, far = grids.ends(
            view, view("voltage", grids.JUNCTIONS) * np.exp(1j * view("voltage_angle", grids.JUNCTIONS))
        )
        squared = abs(grids.line_currents(view)) ** 2
        loading = squared / np.maximum(abs(flow), 1e-3 * typical)
        found["line_loading"] = (links, np.where(np.isfinite(loading), loading, 2 * abs(flow)).clip(min=1e-3 * typical))
        ends = grids.line_powers(view)
        power, is_current = np.where(abs(ends[0]) > abs(ends[1]), *ends), view.each("rates_current", "network")
        angle = np.arctan2(abs(power.imag), abs(power.real))
        usual = np.arctan(view.each("reactive_ratio", "network"))
        found["line_angle"] = (links, np.where(abs(power) > 0, angle, usual))
        found["line_voltage"] = (
            links,
            np.where(is_current, np.nan_to_num(np.where(abs(ends[0]) > abs(ends[1]), abs(near), abs(far)), nan=1), 1),
        )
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
    excess = np.fmax(abs(flow), grids.loadings(view)) - grids.OVERLOAD * view.of_assets("capacity", "network", "link")
    found["flow_margin"] = (
        links,
        view.get("flow_margin", LINKS, 0.0) + OVERSHOOT * excess.clip(min=0) * is_late,
    )
    return xr.Dataset(found | {"low_margin": (junctions, low), "high_margin": (junctions, high)})
