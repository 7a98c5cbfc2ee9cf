"""The ways in which a map can be coloured.

A view has a `title`, a `legend` of labels and colours, and the `layers` that it colours. Each of those has the
`classes` of its features, which are positions in the legend or -1, and perhaps their `values` with a `unit`. Both are
lists over the model years, with one entry if all years are alike.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uie_cli.presentation.findings.town import rules
from uie_cli.presentation.tables.town import grades_rule
from uie_cli.report.blocks import Palette
from uie_cli.report.town.ground import is_building
from uie_cli.results.formatting import number, significant
from uie_cli.results.metrics.town.grades import GRADES, Grades
from uie_cli.results.metrics.town.plan import TownPlan
from uie_cli.results.metrics.town.supplies import NONE

MapView = dict[str, Any]
BLOCK_STEPS = (70, 175, 415, 1050)
STREET_STEPS = (700, 1500, 2000, 4000)
"""The densities at which the colour changes, in MWh/ha and kWh/m."""
WARM = ("#fee391", "#fec44f", "#fe9929", "#d9480f", "#8c2d04")
COOL = ("#edf8fb", "#b3cde3", "#8c96c6", "#8856a7", "#810f7c")
GRADE_COLOURS = ("#018571", "#80cdc1", "#dfc27d", "#a6611a")


def plan_views(plan: TownPlan, palette: Palette) -> Iterator[MapView]:
    """Yield the view of the supplies, and those of the densities and the power peaks that the plan has."""
    yield _supply_view(plan, palette)
    for layer, densities, steps in (("blocks", plan.blocks, BLOCK_STEPS), ("streets", plan.streets, STREET_STEPS)):
        if densities is not None:
            values = np.where(densities.heat > 0, densities.density, np.nan)
            title = f"Heat density by {layer.removesuffix('s')}"
            yield _stepped_view(title, layer, values, densities.unit, steps, WARM) | {"note": "A year's demand."}
    if plan.zones is not None and plan.power_peaks is not None:
        values = np.where(plan.zones.heat > 0, plan.power_peaks.new, np.nan)
        rises = values[values > 0]
        if len(rises):
            quantiles = sorted({significant(value, 1) for value in np.quantile(rises, [0.2, 0.5, 0.8, 0.95])})
            unit = plan.result.attrs["power_unit"]
            view = _stepped_view("New peak on the power grid", "areas", values, unit, quantiles, COOL)
            yield view | {"note": rules(plan)["power_peak"]}


def _supply_view(plan: TownPlan, palette: Palette) -> MapView:
    supplies = plan.supplies
    is_drawn = is_building(plan.result)
    unit = f"{plan.result.attrs['power_unit']}h a year"
    layers = {"buildings": _layer(supplies.main[is_drawn], supplies.demand[is_drawn], unit)}
    note = "Each building has the colour of its main supply. Wider pipes carry more."
    if plan.zones is not None:
        layers["areas"] = _layer(plan.zones.supply) | {"is_pale": True}
        note += f" The pale areas are the zones. {rules(plan)['zones']}"
    legend = [[name, palette.colour(name)] for name in supplies.names]
    return {
        "title": "Supply",
        "legend": legend,
        "layers": layers,
        "counts": "buildings",
        "has_pipes": True,
        "note": note,
    }


def _stepped_view(
    title: str, layer: str, values: NDArray, unit: str, steps: Sequence[float], colours: Sequence[str]
) -> MapView:
    """Return a view that colours one layer by the step that each of its values over (feature, year) reaches."""
    labels = [f"under {number(steps[0])}", *(f"{number(low)} to {number(high)}" for low, high in pairwise(steps))]
    labels.append(f"from {number(steps[-1])}")
    classes = np.where(np.isfinite(values), np.searchsorted(steps, values, side="right"), NONE)
    legend = [[f"{label} {unit}", colour] for label, colour in zip(labels, colours, strict=False)]
    return {"title": title, "legend": legend, "layers": {layer: _layer(classes, values, unit)}, "counts": layer}


def grade_views(grades: Grades) -> Iterator[MapView]:
    """Yield a view of the areas' grades for each supply."""
    for name, shares, positions in zip(grades.supplies, grades.shares.T, grades.grades.T, strict=True):
        classes = np.where(grades.is_graded, positions, NONE)
        yield {
            "title": f"How suitable {name} is",
            "legend": list(zip(GRADES, GRADE_COLOURS, strict=True)),
            "layers": {"areas": _layer(classes[:, None], 100 * shares[:, None], f"% of the {grades.noun}s")},
            "counts": "areas",
            "is_timeless": True,
            "note": grades_rule(grades),
        }


def _layer(classes: NDArray, values: NDArray | None = None, unit: str = "") -> dict[str, Any]:
    """Return how a layer is coloured, from arrays over (feature, year)."""
    layer: dict[str, Any] = {"classes": _by_year(classes).tolist()}
    if values is not None:
        layer |= {"values": [short(of_year) for of_year in _by_year(np.nan_to_num(values))], "unit": unit}
    return layer


def _by_year(values: NDArray) -> NDArray:
    """Return values over (feature, year) as (year, feature), with one year if all are alike."""
    return values.T[:1] if (values == values[:, :1]).all() else values.T


def short(values: NDArray) -> list[float]:
    """Return the values with three significant digits, and whole ones without a point."""
    rounded = (significant(value, 3) for value in values.tolist())
    return [int(value) if value.is_integer() else value for value in rounded]
