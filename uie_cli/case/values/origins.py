"""Where each building's annual figure came from."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from uie_cli.case.axes.grid import Grid

MEASURED = "measured"
DERIVED = "derived"
ASSUMED = "assumed"
GRADES = (MEASURED, DERIVED, ASSUMED)


@dataclass(frozen=True)
class Origin:
    """One building's annual figure in the first model year, and what it rests on."""

    energy: float
    basis: str
    """In words, such as 'house, built 1970, 240 m2'."""
    source: str = ""
    """Of the typology's figure, if one was used."""
    assumptions: tuple[str, ...] = ()
    is_metered: bool = False
    scale: float = 1.0
    """The factor that has brought it to a known total."""

    @property
    def grade(self) -> str:
        if self.is_metered:
            return MEASURED
        return ASSUMED if self.assumptions else DERIVED

    @property
    def text(self) -> str:
        parts = [self.basis]
        if self.assumptions:
            parts.append(f"assumed: {', '.join(self.assumptions)}")
        if self.scale != 1:
            parts.append(f"scaled by {self.scale:.3g}")
        return "; ".join(filter(None, [*parts, self.source]))


@dataclass
class Origins:
    """The origins of a case's typical loads, by their carrier and what they are typical of, and then by region."""

    of_loads: dict[tuple[str, str], dict[str, Origin]] = field(default_factory=dict)

    def note(self, carrier: str, typical: str, origins: dict[str, Origin]) -> None:
        """Keep the origins of one load. A load may be read again, and its first reading counts."""
        self.of_loads[carrier, typical] = origins | self.of_loads.get((carrier, typical), {})

    def records(self) -> list[dict[str, Any]]:
        """Return for each load how much of it has each grade and each assumption, as `uie check --json` prints it."""
        return [
            {"carrier": carrier, "typical": typical} | _summary(list(origins.values()))
            for (carrier, typical), origins in self.of_loads.items()
        ]

    def written_into(self, grid: Grid) -> Grid:
        """Return the grid with the origins among the attributes of its buildings, which a result keeps."""
        if grid.places is None or not self.of_loads:
            return grid
        columns = dict(grid.places.attribute_values)
        for (carrier, typical), of_region in self.of_loads.items():
            origins = [of_region.get(region) for region in grid.regions]
            grades = [origin and origin.grade for origin in origins]
            texts = [origin and origin.text for origin in origins]
            load = typical if carrier == typical else f"{carrier}_{typical}"
            for name, cells in ((f"{load}_from", grades), (f"{load}_basis", texts)):
                # A layer that was exported from an earlier plan has these columns already.
                while name in columns:
                    name = f"uie_{name}"
                columns[name] = json.dumps(cells, ensure_ascii=False, separators=(",", ":"))
        return replace(grid, places=replace(grid.places, attribute_values=columns))


def _summary(origins: list[Origin]) -> dict[str, Any]:
    """Return the buildings and the energy of each grade and each assumption, the range of scales and the sources."""

    def totals(part: list[Origin]) -> dict[str, float]:
        return {"buildings": len(part), "energy": float(sum(origin.energy for origin in part))}

    summary: dict[str, Any] = {grade: totals([one for one in origins if one.grade == grade]) for grade in GRADES}
    assumptions = dict.fromkeys(name for origin in origins for name in origin.assumptions)
    summary["assumptions"] = {name: totals([one for one in origins if name in one.assumptions]) for name in assumptions}
    scales = [origin.scale for origin in origins if origin.scale != 1]
    summary["scaled_by"] = {"least": min(scales), "most": max(scales)} if scales else None
    # What follows a colon is the place within a source.
    sources = {origin.source.partition(": ")[0] for origin in origins if origin.source}
    return summary | {"sources": sorted(sources)}
