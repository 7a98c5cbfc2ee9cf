"""The temperatures of a carrier, for all that follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from uie_cli.case.axes.grid import Array
from uie_cli.case.errors import Key


@dataclass(frozen=True)
class Temperatures:
    """A carrier's temperatures in °C, each over (region, year, season, step).

    An axis along which a temperature does not vary has length 1. In a checked case, that of the regions has if a
    network or a store holds the carrier, and the supply is above the return in every step or below it in every step.
    """

    supply: Array
    back: Array
    """What the case calls `return`."""

    @property
    def is_cooling(self) -> bool:
        """Tell whether the carrier takes heat away, so that it comes back warmer than it left."""
        return bool((self.supply < self.back).all())

    @property
    def spread(self) -> Array:
        """Return the kelvins between supply and return, which are above 0 for cooling too."""
        return abs(self.supply - self.back)

    @property
    def mean(self) -> Array:
        return (self.supply + self.back) / 2


def temperatures_of(values: Mapping[Key, Array], carrier: str) -> Temperatures | None:
    """Return the temperatures of a carrier, or None if it states none. `values` are a case's, by their keys."""
    supply = values.get(("carriers", carrier, "supply"))
    back = values.get(("carriers", carrier, "return"))
    return None if supply is None or back is None else Temperatures(supply, back)


def renovated_temperatures(values: Mapping[Key, Array], carrier: str, renovation: str) -> Temperatures:
    """Return the temperatures of a carrier once a renovation that lowers them is made. It raises neither."""
    supply, back = (
        np.minimum(values["carriers", carrier, name], values["renovations", renovation, name])
        for name in ("supply", "return")
    )
    return Temperatures(supply, back)
