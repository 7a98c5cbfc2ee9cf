"""What is said of borefields: their true temperatures, and what the design takes for granted."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.ground.g_function import SHALLOWEST
from uie_cli.case.schema.borefields import MOST_HOLES
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.results.audit import audit
from uie_cli.results.metrics.borefields import FieldFigures, field_figures, rated_temperature

FAR_OFF = 3.0
"""A circuit that is so many K off its rating changes a COP by about a tenth."""


def ground_temperatures(result: xr.Dataset) -> Iterator[Finding]:
    """Say whether the fluid keeps its limits with each field's own g-function, and what the bound rests on."""
    fields = field_figures(result)
    if not fields:
        return
    if failures := audit(result, ["ground_limits"]):
        text = f"A borefield's fluid breaks its {failures[0].message}. Let the field be larger, or relieve it."
        yield Finding(Topic.STORAGE, Level.FAILURE, text)
        return
    years = " to ".join(map(str, sorted({min(one.years for one in fields), max(one.years for one in fields)})))
    text = f"With the g-function of each borefield as it is built, its fluid keeps its limits for {years} years."
    yield Finding(Topic.STORAGE, Level.GOOD, text)


def doubtful_fields(result: xr.Dataset) -> Iterator[Finding]:
    """Warn of fields that no one would drill so, and of plants that are rated for another temperature than they get."""
    fields = field_figures(result)
    if shallow := [one for one in fields if one.depth < SHALLOWEST and one.holes > 1]:
        text = f"The holes of {_named(shallow)} are under {SHALLOWEST:.0f} m deep. Give fewer, or leave the layout out."
        yield Finding(Topic.STORAGE, Level.WARNING, text)
    if largest := [one for one in fields if one.holes >= MOST_HOLES]:
        text = f"{_named(largest)} has the most holes that one field can have. Add a second field, or raise max_depth."
        yield Finding(Topic.STORAGE, Level.WARNING, text)
    for way, verb in (("extraction", "gives"), ("injection", "takes")):
        key = f"{way}_temperature"
        for name in dict.fromkeys(one.name for one in fields):
            own = [one for one in fields if one.name == name and _has_weight(one, way)]
            rated = rated_temperature(result, name, way)
            true = max((getattr(one, key) for one in own), key=lambda value: abs(value - rated), default=np.nan)
            if abs(true - rated) > FAR_OFF:
                fix = f"Set '{key}' to that, and solve again."
                if not result["borefield_has_circuit"].sel(borefield=name).item():
                    fix = "Bring the field's limits and the loop's temperatures closer together."
                text = (
                    f"The plants on {name} are rated for {rated:.1f} °C, but its fluid averages {true:.1f} °C while it "
                    f"{verb} heat. {fix}"
                )
                yield Finding(Topic.STORAGE, Level.WARNING, text)


def _has_weight(field: FieldFigures, way: str) -> bool:
    """Tell whether a tenth or more of a field's heat goes one way."""
    heat = field.extracted if way == "extraction" else field.injected
    return heat > 0.1 * (field.extracted + field.injected)


def _named(fields: list[FieldFigures]) -> str:
    return listed(list(dict.fromkeys(one.name for one in fields)))
