"""The check that each area of a heat plan has one kind of supply in each model year."""

import numpy as np
from numpy.typing import NDArray

from uie_cli.results.audit.declaration import Independence, Role, check
from uie_cli.results.reading.design import SLOTS
from uie_cli.results.reading.view import Misses, View

AREAS = "area year"


@check("zones", order=62, independence=Independence.FULL, role=Role.BUILDING)
def zones(view: View) -> Misses:
    """Check that some sequence of kinds fits each area's capacities, in which it never leaves the network."""
    if not view.has("area_group"):
        return
    areas = _Areas(view)
    is_outsider = view("follows_area", "region") & ~view("is_taker", "region")
    joined = view("capacity", SLOTS)[view("is_network_supply", "asset"), : len(is_outsider)].sum(axis=0)
    on_network = (joined > 0) & is_outsider[:, None]
    yield from view.at_most("network supplies in a building that is no taker", "region year", on_network, 0, 1)

    fits_network = areas.fits_network()
    fits_other = areas.fits_another_kind()
    yield from view.at_most("supplies that fit no one kind of area", AREAS, ~fits_network & ~fits_other, 0, 1)
    has_had_network = np.logical_or.accumulate(fits_network & ~fits_other, axis=1)
    yield from view.at_most("areas that leave the network", AREAS, has_had_network & ~fits_network, 0, 1)


class _Areas:
    """The members of the group in the buildings that follow an area. Arrays are over (member, follower, year)."""

    def __init__(self, view: View) -> None:
        self.view = view
        followers = np.flatnonzero(view("follows_area", "region"))
        group = view.position("group", [view("area_group").item()])[0]
        self.members = np.flatnonzero(view("group_has_asset", "group asset")[group])
        slots = np.ix_(self.members, followers)  # The regions are the first places.
        self.area = view.position("area", view("region_area", "region")[followers])
        self.is_taker = view("is_taker", "region")[followers]
        self.is_network_supply = view("is_network_supply", "asset")[self.members]
        self.is_offered = view("is_offered", "asset region")[slots]
        self.stands = view("capacity", SLOTS)[slots] > 0
        self.is_old = view("existing", SLOTS)[slots] > 0

    def any_in_area(self, flags: NDArray) -> NDArray[np.bool_]:
        """Turn flags whose first axis is the followers into flags by area."""
        return self.view.add_up(flags, self.area, "area") > 0

    def fits_network(self) -> NDArray[np.bool_]:
        """Return, by area and year, whether the area has takers, and none of them a supply of its own."""
        has_own_supply = self.stands[~self.is_network_supply].any(axis=0)
        return self.any_in_area(self.is_taker)[:, None] & ~self.any_in_area(has_own_supply & self.is_taker[:, None])

    def fits_another_kind(self) -> NDArray[np.bool_]:
        """Return, by area and year, whether nobody is on the network, and all new plant is of one open kind."""
        catalogue = self.view.get("catalogue", "asset")[self.members]
        names = np.where(catalogue == "", self.view("asset", "asset")[self.members], catalogue)
        is_kind = self.view("buildable", "asset")[self.members] & ~self.is_network_supply
        is_new = self.stands & ~self.is_old
        has_open_kind = np.zeros(self.view.shape("area"), dtype=bool)
        fits = np.zeros(self.view.shape(AREAS), dtype=bool)
        for name in set(names[is_kind]):
            is_offered = self.is_offered[names == name].any(axis=0)
            has_another = is_new[names != name].any(axis=0) & is_offered[:, None]
            is_open = self.any_in_area(is_offered)
            fits |= is_open[:, None] & ~self.any_in_area(has_another)
            has_open_kind |= is_open
        is_on_network = self.any_in_area(self.stands[self.is_network_supply].any(axis=0))
        return (fits | ~has_open_kind[:, None]) & ~is_on_network
