"""Shares that are met only because what stores and links lose counts as used."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.shares import counts_sales_as_use, is_converter
from uie_cli.case.features import uses
from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.reading.flows import BUYS, LINKS, NODES, STORES, by_held_carrier, fixed_losses, link_flows
from uie_cli.results.reading.tracing import sales, supply_by_asset, traced_surplus
from uie_cli.results.reading.view import View

NOTABLE = 0.01
"""A share is reported if, without the losses, it is missed by more than this."""


@dataclass(frozen=True)
class ShareMetByLosses:
    """A group's limit on its share, in the model year in which it may be missed by most without the losses."""

    group: str
    key: str
    """The limit: `min_share` or `max_share`."""
    carrier: str
    year: int
    lost_energy: float
    share_without_losses: float


def shares_met_by_losses(result: xr.Dataset) -> Iterator[ShareMetByLosses]:
    """Yield each limit on a share that may be missed once the losses are taken off the favoured supply."""
    if not uses(result).groups:
        return
    view = View(result)
    least = view("group_min_share", "group year")
    most = view("group_max_share", "group year")
    has_share = ((least > 0) | (most < 1)).any(axis=1) & (view.get("group_kind", "group", "") == "")
    for group in np.flatnonzero(has_share).tolist():
        carrier_name = view("group_carrier", "group")[group]
        carrier = int(view.position("carrier", [carrier_name])[0])
        lost = _losses(view, carrier)
        if not lost.any():
            continue
        lowest, highest = _shares_without(view, group, carrier, lost)
        for key, share, missed_by in (
            ("min_share", lowest, least[group] - lowest),
            ("max_share", highest, highest - most[group]),
        ):
            if (missed_by > NOTABLE).any():
                worst = int(np.nanargmax(missed_by))
                yield ShareMetByLosses(
                    group=view("group", "group")[group],
                    key=key,
                    carrier=carrier_name,
                    year=view("year", "year")[worst],
                    lost_energy=lost[worst],
                    share_without_losses=share[worst],
                )


def _yearly(view: View, power: NDArray) -> NDArray:
    """Add up a power over (.., year, season, hour) to the expected energy of each year."""
    energy, _ = view.yearly(power.sum(axis=-1) * view("step_hours"))
    return energy.sum(axis=tuple(range(energy.ndim - 1)))


def _losses(view: View, carrier: int) -> NDArray:
    """Return what stores and links lose in each year of the carrier at this position.

    Stores that convert one carrier into another are left out, as are flexible demands and fleets.
    So is a link's standing loss, which is no choice of operation.
    """
    changes_carrier_by_season = view.get("carrier_in", STORES, "") != ""
    converts = is_converter(view.result).values[:, None, None, None, None]
    is_load = view.get("store_kind", STORES, "") != ""
    is_counted = (changes_carrier_by_season | ~converts) & ~is_load
    charged = by_held_carrier(view, "charge", "store_input")[:, carrier]
    discharged = by_held_carrier(view, "discharge", "store_carrier")[:, carrier]
    in_stores = _yearly(view, (charged - discharged) * is_counted)

    carries = view("network_carrier", "network") == view("carrier", "carrier")[carrier]
    arrived, sent = link_flows(view)
    standing = fixed_losses(view) - view.get("unfed_loss", LINKS, 0.0)
    in_links = _yearly(view, (sent - arrived)[carries]) - _yearly(view, standing[carries])
    return (in_stores + in_links).clip(min=0)


def _shares_without(view: View, group: int, carrier: int, lost: NDArray) -> tuple[NDArray, NDArray]:
    """Return a group's share by year if all that is `lost` came from its members, and if none of it did."""
    is_member = view("group_has_asset", "group asset")[group]
    is_member_import = view("group_has_imports", "group imports")[group]
    brings_carrier = view("import_carrier", "imports") == view("carrier", "carrier")[carrier]
    made = supply_by_asset(view, carrier)
    bought = view("imported", BUYS)
    made_by_members = made[is_member].sum(axis=0)
    made_by_others = made[~is_member].sum(axis=0)
    bought_from_members = bought[brings_carrier & is_member_import].sum(axis=0)
    bought_from_others = bought[brings_carrier & ~is_member_import].sum(axis=0)

    sold = sales(view, carrier) * ~counts_sales_as_use(view.result).values[group]
    surplus = _yearly(view, sold + view("dumped", NODES)[carrier])
    surplus_of_members = _yearly(view, traced_surplus(view, carrier, made_by_members, bought_from_members, sold))
    surplus_of_others = _yearly(view, traced_surplus(view, carrier, made_by_others, bought_from_others, sold))

    from_members = _yearly(view, made_by_members + bought_from_members)
    use = from_members + _yearly(view, made_by_others + bought_from_others) - surplus - lost
    least_used = from_members - surplus + surplus_of_others - lost
    most_used = from_members - surplus_of_members
    lowest = np.where(use > 0, ratio(least_used, use).clip(0, 1), np.nan)
    highest = np.where(use > 0, ratio(most_used, use).clip(0, 1), np.nan)
    return lowest, highest
