"""The blocks of the page that hold a map."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.report.blocks import Block, Palette
from uie_cli.report.town.ground import ground_of
from uie_cli.report.town.views import grade_views, plan_views, short
from uie_cli.results.metrics.diameters import diameters, has_pipes, of_links
from uie_cli.results.metrics.town.grades import Grades
from uie_cli.results.metrics.town.plan import TownPlan

HOW_TO_USE = "Drag to move. To zoom, use the buttons, or click the map and then scroll or pinch."


def town_map(plan: TownPlan, grades: Grades | None, palette: Palette) -> Iterator[Block]:
    """Yield the map of a design, if the case has a map with positions."""
    result = plan.result
    if not (uses(result).map and uses(result).positions):
        return
    content = {
        "ground": ground_of(result),
        "years": plan.years if plan.is_dated else [],
        "views": [*plan_views(plan, palette), *(grade_views(grades) if grades else ())],
        "networks": [_pipes(result, network, palette) for network in result["network"].values.tolist()],
    }
    yield {"title": "The plan", "map": content, "note": HOW_TO_USE, "wide": True}


def grade_map(design: xr.Dataset, grades: Grades) -> Iterator[Block]:
    """Yield the map of a study's grades, on the ground of one of its designs."""
    if uses(design).positions and grades.supplies:
        content = {"ground": ground_of(design), "years": [], "views": list(grade_views(grades)), "networks": []}
        yield {"title": "How sure the zones are", "map": content, "note": HOW_TO_USE, "wide": True}


def _pipes(result: xr.Dataset, network: str, palette: Palette) -> dict[str, Any]:
    """Return the `links` of a network that ever stand, with their capacities and diameters over (year, link)."""
    capacity = of_links(result, "capacity", network)
    links = np.flatnonzero(capacity.any(axis=1))
    sizes = diameters(result, network, "capacity")[0][links].T.tolist() if has_pipes(result, network) else None
    return {
        "name": network,
        "colour": palette.colour(network),
        "unit": result.attrs["power_unit"],
        "links": links.tolist(),
        "metres": short(1000 * of_links(result, "length", network)[links, 0]),
        "capacities": [short(of_year) for of_year in capacity[links].T],
        "diameters": sizes,
    }


def shared_grounds(blocks: list[Block]) -> list[dict[str, Any]]:
    """Return each different ground of the maps among the blocks once, and leave only its position in each map."""
    grounds: list[dict[str, Any]] = []
    for block in blocks:
        if "map" in block:
            ground = block["map"]["ground"]
            if ground not in grounds:
                grounds.append(ground)
            block["map"]["ground"] = grounds.index(ground)
    return grounds
