"""Flexible demand and fleets in their owners' terms, though the model runs them as stores."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from uie_cli.case.features import uses
from uie_cli.results.formatting import number
from uie_cli.results.reading.flows import STORES
from uie_cli.results.reading.view import View

Figures = dict[str, dict[str, float]]


def load_names(result: xr.Dataset) -> list[str]:
    """Return the stores that stand for flexible demand and for fleets."""
    return result["store"].values[result["store_kind"].values != ""].tolist() if uses(result).loads else []


def load_figures(result: xr.Dataset) -> dict[str, Figures]:
    """Return the energy of a mean year and the highest power of each flexible demand and each fleet."""
    if not uses(result).loads:
        return {}
    view, span = View(result), result["year_span"].values

    def yearly(power: NDArray) -> NDArray:
        return view.yearly(power.sum(axis=(1, 4)) * view("step_hours"))[0] @ span / span.sum()

    taken, given, driving = (view(name, STORES) for name in ("charge", "discharge", "driving"))
    most_taken, most_given = (power.sum(axis=1).max(axis=(1, 2, 3)) for power in (taken, given))
    paid, missed = yearly(given * view("store_variable_om", STORES)), yearly(view("missed_driving", STORES))
    columns = {
        "flexible": {"moved": yearly(given), "most_raised": most_taken, "most_lowered": most_given, "paid": paid},
        "fleet": {"charged": yearly(taken), "fed_back": yearly(given), "driven": yearly(driving) - missed},
    }
    columns["fleet"] |= {"missed": missed, "peak": most_taken}
    found: dict[str, Figures] = {}
    for k in np.flatnonzero(view("store_kind", "store") != ""):
        kind = str(view("store_kind", "store")[k])
        own = {name: float(values[k]) for name, values in columns[kind].items()}
        found.setdefault("fleets" if kind == "fleet" else kind, {})[str(view("store", "store")[k])] = own
    return found


def fleet_needs(inputs: xr.Dataset) -> list[str]:
    """Say how often each fleet departs in the first model year, and on how much it drives."""
    if not uses(inputs).loads:
        return []
    view = View(inputs)
    driving = view("driving", STORES).sum(axis=1)
    departures, energy = (view.yearly(v.sum(axis=-1))[0][:, 0] for v in (driving > 0, driving * view("step_hours")))
    when = f"in {inputs['year'].values[0]}" if inputs.sizes["year"] > 1 else "a year"
    return [
        f"The fleet '{view('store', 'store')[k]}' departs {departures[k]:.0f} time{'s' * (round(departures[k]) != 1)} "
        f"{when}, and drives on {number(float(energy[k]))} {inputs.attrs['power_unit']}h."
        for k in np.flatnonzero(view("store_kind", "store") == "fleet")
    ]


def load_findings(result: xr.Dataset) -> list[str]:
    """Say in sentences what the flexible demands and the fleets do."""
    found, power, lines = load_figures(result), result.attrs["power_unit"], []
    for name, own in found.get("flexible", {}).items():
        paid = f", for {number(own['paid'])} {result.attrs['currency_unit']}" * bool(own["paid"])
        moves = (
            f"moves {number(own['moved'])} {power}h a year{paid}: the load falls by up to "
            f"{number(own['most_lowered'])} {power} and rises by up to {number(own['most_raised'])} {power}"
        )
        lines.append(f"The flexible demand '{name}' {moves if own['moved'] else 'is not moved'}.")
    for name, own in found.get("fleets", {}).items():
        back = f" and feeds back {number(own['fed_back'])} {power}h" * bool(own["fed_back"])
        short = f" It departs {number(own['missed'])} {power}h a year short of what it needs." * bool(own["missed"])
        lines.append(
            f"The fleet '{name}' charges {number(own['charged'])} {power}h a year at up to {number(own['peak'])} "
            f"{power}. It drives on {number(own['driven'])} {power}h{back}.{short}"
        )
    return lines
