"""What the accounts and the kinds of cost are called for a reader."""

import xarray as xr

from uie_cli.case.features import uses
from uie_cli.registry import has

ACCOUNT_TITLES = {
    "cost": "Cost",
    "co2": "CO2",
    "water": "Water",
    "bill": "Bill",
    "primary_energy": "Primary energy",
    "revenue": "Revenue",
    "npv": "NPV",
    "saving": "Saving",
    "unserved": "Unserved",
}
COST_TITLES = {
    "capital": "Capital",
    "installation": "Installation",
    "fixed_om": "Fixed O&M",
    "variable_om": "Variable O&M",
    "starts": "Starts and stops",
    "imports": "Imported energy",
    "peak_charges": "Peak charges",
    "exports": "Exports",
    "lost_load": "Unserved demand",
    "annual": "Annual costs",
    "connections": "Fixed charges",
    "carbon": "Carbon price",
    "bonus": "Bonuses and premiums",
    "salvage": "Salvage value",
    "renewal": "Renewals",
    "tax": "Tax",
    "mains": "Upkeep of mains",
}


def cost_titles(result: xr.Dataset) -> dict[str, str]:
    """Return the title of each kind of cost, widened where a feature of the case adds to that kind."""
    titles = dict(COST_TITLES)
    if has(result, "unfed_loss") and result["unfed_loss"].any():
        titles["lost_load"] = "Unserved demand and unfed losses"
    if uses(result).renovations:
        titles["installation"] = "Installation and renovation"
    if uses(result).tariffs:
        titles["peak_charges"] = "Peak and demand charges"
        titles["connections"] = "Fixed charges and least bills"
    return titles
