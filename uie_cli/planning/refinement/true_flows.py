"""Voltages and pressures, which the model has in a linear form that is moved towards the true flows.

It runs for networks with `ac` or `gas` physics. The true flows are those of the nonlinear power or gas flow.
"""

from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Outcome, Request
from uie_cli.planning.refinement.rounds import Refinement, Solve
from uie_cli.process import LABELLED_WORK
from uie_cli.registry import has
from uie_cli.results.reading import grids
from uie_cli.results.reading.flows import LINKS
from uie_cli.results.reading.view import View

ACCURATE = {"voltage_error": 0.002, "pressure_error": 0.004, "loss_error": 0.002}
"""The most by which the linear form may be off the true flows."""
SETTLED = 0.05
"""An error has settled if a round changes it by less than this share of what is allowed."""
OVERSHOOT = 1.2
"""A limit is tightened by this many times what it was missed by."""
SMALL_MISS = 2e-4
"""A limit that is missed by less than this share gets a margin at once. More is first left to the new linear form."""
LEAST_MISS = 1e-7
"""A limit that is missed by less than this share counts as kept."""
LEAST_MARGIN = 1e-5
"""A limit that is missed is tightened by at least this share."""
LOST_MARGIN = 0.2
"""In a step that has no true flow at all, the lower limit rises by this share of the range between the limits."""
SMALLEST_FLOW = 1e-3
"""No line is linearised at less than this share of a typical flow."""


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
        """Return the request linearised at the last round's true flows, and starting from that round's design."""
        if self.last is None:
            return request
        with LABELLED_WORK:
            request = replace(request, inputs=request.inputs.assign(relinearised(self.last, is_late=self.is_late)))
        if request.goal.design is not None:
            return request
        # The last flows break the new linear form. Without a start, any design within the gap could take their place.
        held = request.aside().with_goal(design=design_of(self.last), start=None, hint=None, probe=True)
        return request.with_goal(start=self.solve(held).x)

    def review(self, outcome: Outcome, *, is_late: bool) -> bool:
        """Keep the round's result for the next linear form, and return whether a further round could add nothing."""
        assert outcome.result is not None
        can_stand = is_accurate(outcome.result) or has_settled(outcome.result, self.last)
        self.last = outcome.result
        self.is_late = is_late
        return can_stand


def is_accurate(result: xr.Dataset) -> bool:
    """Return whether the linear form is near enough to the true flows."""
    return all(result[name].item() <= most for name, most in ACCURATE.items() if has(result, name))


def has_settled(result: xr.Dataset, last: xr.Dataset | None) -> bool:
    """Return whether a round has the true flows and the errors of the `last` one, so that the next would repeat it."""
    if last is None or result["true_flow"].shape != last["true_flow"].shape:
        return False
    smallest_flow = SMALLEST_FLOW * result["typical_flow"].item()
    # Links without physics have no true flow in either round.
    if not np.allclose(result["true_flow"], last["true_flow"], rtol=0, atol=smallest_flow, equal_nan=True):
        return False
    changes = {name: abs(result[name].item() - last[name].item()) for name in ACCURATE if has(result, name)}
    return all(change <= SETTLED * ACCURATE[name] for name, change in changes.items())


@np.errstate(all="ignore")
def relinearised(result: xr.Dataset, *, is_late: bool) -> xr.Dataset:
    """Return the inputs that change from round to round: the point of linearisation, and the margins on the limits.

    Margins only grow. A large miss is left to the new linear form, unless `is_late` says that the rounds run out.
    """
    view = View(result)
    planned_flow = view("sent_forward", LINKS) - view("sent_back", LINKS)
    true_flow = view("true_flow", LINKS)
    flow = np.where(np.isnan(true_flow), planned_flow, true_flow)
    on_links: dict[str, NDArray] = {}
    if view.has("voltage"):
        on_links |= _line_operating_points(view, flow)
    if view.has("pressure"):
        on_links |= _pipe_operating_points(view, flow)
    capacity = view.of_assets("capacity", "network", "link")
    overload = np.fmax(abs(flow), grids.loadings(view)) - grids.OVERLOAD * capacity
    on_links["flow_margin"] = view.get("flow_margin", LINKS, 0.0) + OVERSHOOT * overload.clip(min=0) * float(is_late)
    on_junctions = _junction_margins(view, is_late=is_late)
    return xr.Dataset(
        {name: (LINKS.split(), values) for name, values in on_links.items()}
        | {name: (grids.JUNCTIONS.split(), values) for name, values in on_junctions.items()}
    )


def _line_operating_points(view: View, flow: NDArray) -> dict[str, NDArray]:
    """Return where the losses and the rating of each power line are linearised, by network, link and step.

    `line_loading` is the squared current per unit of `flow`. `line_angle` is the angle between the active and the
    apparent power, and `line_voltage` is the voltage, both at the end of the line that carries more.
    """
    smallest_flow = SMALLEST_FLOW * float(view("typical_flow"))
    loading = abs(grids.line_currents(view)) ** 2 / np.maximum(abs(flow), smallest_flow)
    loading = np.where(np.isfinite(loading), loading, 2 * abs(flow))

    near_power, far_power = grids.line_powers(view)
    is_near_higher = abs(near_power) > abs(far_power)
    power = np.where(is_near_higher, near_power, far_power)
    angle = np.arctan2(abs(power.imag), abs(power.real))
    usual_angle = np.arctan(view.each("reactive_ratio", "network"))

    phasors = view("voltage", grids.JUNCTIONS) * np.exp(1j * view("voltage_angle", grids.JUNCTIONS))
    near_voltage, far_voltage = grids.ends(view, phasors)
    voltage = np.nan_to_num(np.where(is_near_higher, abs(near_voltage), abs(far_voltage)), nan=1)
    return {
        "line_loading": loading.clip(min=smallest_flow),
        "line_angle": np.where(abs(power) > 0, angle, usual_angle),
        "line_voltage": np.where(view.each("rates_current", "network"), voltage, 1),
    }


def _pipe_operating_points(view: View, flow: NDArray) -> dict[str, NDArray]:
    """Return the inlet pressure, `flow` and compressor ratio at which each gas pipe is linearised in each step."""
    inlet_pressure, _ = grids.ends(view, view("pressure", grids.JUNCTIONS))
    return {
        "last_inlet": np.where(np.isnan(inlet_pressure), view("min_pressure", LINKS), inlet_pressure),
        "last_flow": flow,
        "last_ratio": view.get("compressor_ratio", LINKS, 1.0),
    }


def _junction_margins(view: View, *, is_late: bool) -> dict[str, NDArray]:
    """Return by how much the voltage or pressure must keep clear of each limit, by network, region and step."""
    low_margin = np.array(view.get("low_margin", grids.JUNCTIONS, 0.0))
    high_margin = np.array(view.get("high_margin", grids.JUNCTIONS, 0.0))
    for physics, quantity in grids.LEVELS.items():
        if not view.has(quantity):
            continue
        true_value = view(quantity, grids.JUNCTIONS)
        least = view(f"min_{quantity}", grids.JUNCTIONS)
        most = view(f"max_{quantity}", grids.JUNCTIONS)
        has_physics = grids.junctions_with(view, physics)
        if is_late:
            low_margin += np.where(has_physics & np.isnan(true_value), LOST_MARGIN * (most - least), 0)
        for margin, missed in ((low_margin, least - true_value), (high_margin, true_value - most)):
            needs_margin = has_physics & (missed > LEAST_MISS * most)
            if not is_late:
                needs_margin &= missed < SMALL_MISS * most
            margin += np.where(needs_margin, OVERSHOOT * missed + LEAST_MARGIN * most, 0)
    return {"low_margin": low_margin, "high_margin": high_margin}
