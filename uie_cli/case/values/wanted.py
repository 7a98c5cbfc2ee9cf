"""What is asked of a value: its kind, its unit, and the regions and seasons for which it is needed."""

from dataclasses import dataclass, replace
from typing import Any

from uie_cli.case.axes.grid import Grid
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key
from uie_cli.case.schema.quantity import Quantity
from uie_cli.case.schema.walk import kind_at


@dataclass(frozen=True)
class Wanted:
    """What is asked of a value."""

    kind: Quantity
    grid: Grid
    carrier: str = ""
    """The carrier whose heating value converts a volume or a mass."""
    unit: str = ""
    """Of its plain numbers, where that is not the case's."""
    size: float | None = None
    """For an asset with a catalogue, the size for which the value is read."""
    is_difference: bool = False
    """Whether it is a difference, so that a temperature is converted without its offset."""
    is_shaped: bool = False
    """Whether what varies by step is to be kept as `Shaped`, and never laid out over regions times steps."""
    is_space_heat: bool = False
    """Whether each load in it is to leave out its hot water, so that only what a renovation lowers remains."""

    def free(self) -> "Wanted":
        """Return what is asked of a part of this value, which alone need not be in range."""
        return replace(self, kind=Quantity(self.kind.unit, self.kind.axes))

    def other(self, unit: str, **limits: Any) -> "Wanted":
        """Return what is asked of a part in another unit, on the same axes. `limits` are those of a Quantity."""
        return Wanted(Quantity(unit, self.kind.axes, **limits), self.grid, size=self.size)


def is_kept_as_shapes(key: Key) -> bool:
    """Tell whether load levels keep the value at a key as each region's weights on shared shapes."""
    return key[0] == "demand" or (key[0] in ("imports", "exports") and key[-1] == "price")


def within_regions(document: Document, key: Key, grid: Grid) -> Grid:
    """Narrow the grid to the `regions` of an entry, since it needs values for those only."""
    if len(key) < 3 or kind_at((*key[:2], "regions")) is None:
        return grid
    allowed = document.root[str(key[0])][key[1]].get("regions")
    allowed = [allowed] if isinstance(allowed, str) else allowed
    return grid.narrowed("region", allowed) if isinstance(allowed, list) else grid
