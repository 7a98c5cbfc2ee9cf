"""Shares that are met only because what stores and links lose counts as used."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.derived.shares import counts_sales_as_use, is_converter
from uie_cli.case.features import uses
from uie_cli.registry.units import unit_text
from uie_cli.results.formatting import number
from uie_cli.results.metrics.energy_graph import ratio
from uie_cli.results.reading.flows import BUYS, LINKS, NODES, STORES, by_held_carrier, fixed_losses, link_flows
from uie_cli.results.reading.tracing import sales, supply_by_asset, traced_surplus
from uie_cli.results.reading.view import View

NOTABLE = 0.01
"""By how much a share must be missed without the losses for a warning."""


def shares_met_by_losses(result: xr.Dataset) -> Iterator[str]:
    """Yield a warning for each group whose share may be missed once the losses are taken off the favoured supply."""
    if not uses(result).groups:
        return
    view = View(result)
    least, most = view("group_min_share", "group year"), view("group_max_share", "group year")
    has_share = ((least > 0) | (most < 1)).any(axis=1) & (view.get("group_kind", "group", "") == "")
    for group in np.flatnonzero(has_share).tolist():
        name = view("group_carrier", "group")[group]
        carrier = int(view.position("carrier", [name])[0])
        lost = _losses(view, carrier)
        if not lost.any():
            continue
        lowest, highest = _shares_without(view, group, carrier, lost)
        for key, share, missed in (
            ("min_share", lowest, least[group] - lowest),
            ("max_share", highest, highest - most[group]),
        ):
            if (missed > NOTABLE).any():
                year = int(np.nanargmax(missed))
                when = f"in {view('year', 'year')[year]}" if len(missed) > 1 else "a year"
                yield (
                    f"The {key} of '{view('group', 'group')[group]}' counts as used the {number(lost[year])} "
                    f"{unit_text(result.attrs, 'energy')} of {name} that stores and links lose {when}. Without them, "
                    f"the share may be {100 * share[year]:.1f} %. Check that no energy is wasted to meet it."
                )


def _yearly(view: View, power: NDArray) -> NDArray:
    """Add up a power over (.., year, season, hour) to the expected energy of each year."""
    energy = view.yearly(power.sum(axis=-1) * view("step_hours"))[0]
    return energy.sum(axis=tuple(range(energy.ndim - 1)))


def _losses(view: View, carrier: int) -> NDArray:
    """Return what stores and links lose of a carrier in each year. A link's standing loss is no choice of operation."""
    passes = (view.get("carrier_in", STORES, "") != "") | ~is_converter(view.result).values[:, None, None, None, None]
    passes = passes & (view.get("store_kind", STORES, "") == "")
    charged = by_held_carrier(view, "charge", "store_input")[:, carrier]
    given = by_held_carrier(view, "discharge", "store_carrier")[:, carrier]
    carries = view("network_carrier", "network") == view("carrier", "carrier")[carrier]
    arrived, sent = link_flows(view)
    standing = fixed_losses(view) - view.get("unfed_loss", LINKS, 0.0)
    in_links = _yearly(view, (sent - arrived)[carries]) - _yearly(view, standing[carries])
    return (_yearly(view, (charged - given) * passes) + in_links).clip(min=0)


def _shares_without(view: View, group: int, carrier: int, lost: NDArray) -> tuple[NDArray, NDArray]:
    """Return a group's share by year if all that is `lost` came from its members, and if none of it did."""
    is_member = view("group_has_asset", "group asset")[group]
    is_member_import = view("group_has_imports", "group imports")[group]
    brings = view("import_carrier", "imports") == view("carrier", "carrier")[carrier]
    made, bought = supply_by_asset(view, carrier), view("imported", BUYS)
    members = made[is_member].sum(axis=0), bought[brings & is_member_import].sum(axis=0)
    others = made[~is_member].sum(axis=0), bought[brings & ~is_member_import].sum(axis=0)
    sold = sales(view, carrier) * ~counts_sales_as_use(view.result).values[group]
    surplus = _yearly(view, sold + view("dumped", NODES)[carrier])
    supplied = _yearly(view, members[0] + members[1])
    use = supplied + _yearly(view, others[0] + others[1]) - surplus - lost
    least_used = supplied - surplus + _yearly(view, traced_surplus(view, carrier, *others, sold)) - lost
    most_used = supplied - _yearly(view, traced_surplus(view, carrier, *members, sold))
    lowest, highest = (np.where(use > 0, ratio(used, use).clip(0, 1), np.nan) for used in (least_used, most_used))
    return lowest, highest
