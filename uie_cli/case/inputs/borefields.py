"""Inputs of borefields. Each is a technology too, and has the inputs of one."""

import math

import numpy as np

from uie_cli.case.axes.grid import Array, constant
from uie_cli.case.ground.g_function import SCALARS
from uie_cli.case.ground.months import MONTHS
from uie_cli.case.ground.shorthand import borefields_of
from uie_cli.case.inputs.builder import Builder
from uie_cli.case.values.temperatures import temperatures_of

MOST_YEARS = 100


def add_borefields(builder: Builder) -> None:
    """Add the ground, the holes and the limits of each borefield."""
    fields = borefields_of(builder.case)
    if not fields:
        return
    builder.label(borefield=fields)
    builder.coords["field_month"] = np.arange(1, MONTHS + 1)
    lifetimes = [builder.case.technologies[name].lifetime or MOST_YEARS for name in fields]
    derived = {
        "max_depth": [field.deepest for field in fields.values()],
        "years": [
            field.years or min(math.ceil(lifetime), MOST_YEARS)
            for field, lifetime in zip(fields.values(), lifetimes, strict=True)
        ],
    }
    for name in SCALARS:
        builder.add(f"borefield_{name}", derived.get(name) or [getattr(field, name) for field in fields.values()])
    for name, attribute in (("extraction", "source_temperature"), ("injection", "sink_temperature")):
        rated = [
            _of_loop(builder, one.carrier) if one.carrier else constant(getattr(one, attribute))
            for one in fields.values()
        ]
        builder.add_varying(f"borefield_{name}_temperature", rated)
    builder.add("borefield_has_circuit", [not field.carrier for field in fields.values()])

    layouts = [field.positions for field in fields.values()]
    positions = np.full((len(fields), max(1, *map(len, layouts)), 2), np.nan)
    for of_field, layout in zip(positions, layouts, strict=True):
        of_field[: len(layout)] = np.reshape(layout, (-1, 2))
    builder.coords["hole"] = np.arange(positions.shape[1])
    builder.add("hole_x", positions[..., 0])
    builder.add("hole_y", positions[..., 1])


def _of_loop(builder: Builder, carrier: str) -> Array:
    """Return the temperature for which the plants on a loop are rated, or NaN if it has none."""
    temperatures = temperatures_of(builder.values, carrier)
    return temperatures.supply.mean(axis=0, keepdims=True) if temperatures else constant(np.nan)
