"""A case and a result, as a planner reads them."""

from typing import Any

import numpy as np
import xarray as xr

from uie_cli.case.load import LoadedCase
from uie_cli.case.tariffs.calendar import MONTHS
from uie_cli.cli.output import say, table
from uie_cli.cli.readings import show_readings
from uie_cli.presentation.business_case import bill_by_charge, bills
from uie_cli.presentation.words import TITLES, findings, horizon, mean_output, part_titles, sample_findings, verdict
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.claims import Status
from uie_cli.results.finance.ledger.sums import investments, renewal_investment
from uie_cli.results.formatting import number
from uie_cli.results.metrics.flexible_loads import fleet_needs
from uie_cli.results.metrics.headline import capacities, figures_of_samples
from uie_cli.results.metrics.heat_plan import heat_plans, plan_rows
from uie_cli.results.metrics.self_supply import self_supply

MOST_ROWS = 60


def show_case(loaded: LoadedCase, facts: dict[str, Any]) -> None:
    """Print what was understood of a case: its size, its demands and how each table was read."""
    inputs, flexible, fleets = loaded.inputs, len(loaded.case.flexible), len(loaded.case.fleets)
    sizes = {**inputs.sizes, "flexible demand": flexible, "fleet": fleets}
    sizes["store"] -= flexible + fleets
    say(facts["name"], "bold")
    counts = {
        "region": "regions",
        "carrier": "carriers",
        "technology": "technologies",
        "store": "stores",
        "network": "networks",
        "flexible demand": "flexible demands",
        "fleet": "fleets",
    }
    say(", ".join(f"{sizes[dim]} {dim if sizes[dim] == 1 else plural}" for dim, plural in counts.items() if sizes[dim]))
    seasons = ", ".join(f"{name} x {repeats:g}" for name, repeats in loaded.case.time.seasons.items())
    steps = f"{sizes['hour']} x {float(inputs['step_hours']):g} h"
    say(f"{horizon(inputs).capitalize()}; seasons {seasons}; each of {steps}")
    years = list(dict.fromkeys(inputs["year"].values[[0, -1]].tolist()))
    rows: dict[tuple[str, str], list[float]] = {}
    for row in facts["demand"]:
        if row["year"] in years:
            rows.setdefault((row["carrier"], row["region"]), []).extend((row["energy"], row["peak"]))
    units = [unit_text(inputs.attrs, unit) for unit in ("energy a year", "peak power")]
    for line in facts["map"]:
        say(line)
    if len(rows) > MOST_ROWS:
        carriers = dict.fromkeys(carrier for carrier, _ in rows)
        each = {name: [own for (carrier, _), own in rows.items() if carrier == name] for name in carriers}
        rows = {(name, f"{len(own):,}, added up"): np.sum(own, axis=0).tolist() for name, own in each.items()}
    header = [f"{year}: {unit}" if len(years) > 1 else unit for year in years for unit in units]
    table("Demand", ["Carrier", "Region", *header], [(*key, *values) for key, values in rows.items()], names=2)
    for line in fleet_needs(inputs):
        say(line)
    if facts["tables"]:
        say()
        say("Tables", "bold")
    show_readings(facts["tables"])
    say()
    say("The model has {variables:,} variables ({integers:,} whole) and {constraints:,} constraints.".format(**facts))
    say("The case is valid." + (f" Its variants: {', '.join(facts['variants'])}" if facts["variants"] else ""), "green")


def details(result: xr.Dataset) -> dict[str, Any]:
    """Return the parts of a design's JSON that only some cases have."""
    monthly = {title.lower(): own.to_dict("list") for title, own in bills(result).items()}
    found = {"networks": heat_plans(result), "self_supply": self_supply(result), "bills": monthly}
    return {name: own for name, own in found.items() if own}


def _show_bills(result: xr.Dataset) -> None:
    if each := bills(result):
        charges, unit = bill_by_charge(result), result.attrs["currency_unit"]
        table(f"The first year's bill in {unit}", ["Charge", *each], list(charges.itertuples()))
        if fading := mean_output(result):
            say(f"It is at that year's prices, {fading}.")
        months = zip(MONTHS, *(own.sum(axis=1) for own in each.values()), strict=True)
        table("The same by month", ["Month", *each], list(months))


def show_result(result: xr.Dataset) -> None:
    """Print one design with its proof, its costs and its findings."""
    say(result.attrs["name"], "bold")
    say(verdict(result), "red" if result["status"] == Status.INVALID else "")
    _show_capacity(result, "capacity", "built", "Capacity")
    own_energy = result.isel(store=result["duration"].values == 0)
    _show_capacity(own_energy, "energy_capacity", "built_energy", "Energy capacity")
    _show_beside(result, "deterministic_capacity", "Deterministic")
    for name in result["imports"].values[np.isfinite(result["gates"].values)]:
        opened = result["region"].values[result["gate"].sel(imports=name).values > 0]
        say(f"Connection points of {name}: {', '.join(opened) or 'none'}")
    _show_bills(result)
    for network, plan in heat_plans(result).items():
        table(f"The network '{network}'", ["Figure", "Value"], plan_rows(result, plan), names=2)
    parts = result["costs"].sum(["item", "year"])
    titles = part_titles(result)
    rows = [
        (titles[kind], value) for kind, value in zip(parts["kind"].values, parts.values.tolist(), strict=True) if value
    ]
    is_one_year = result["year_span"].sum() == 1
    is_paid_late = "end" in (result.attrs["paid_at"], result.attrs["invested_at"])
    discounted = ", discounted" if result["discount_rate"] > 0 and (is_paid_late or not is_one_year) else ""
    table(
        f"Cost over {horizon(result)}{discounted}",
        ["Part", result.attrs["currency_unit"]],
        [*rows, ("Total", result["cost"].item())],
    )
    say()
    currency = result.attrs["currency_unit"]
    if is_one_year and discounted and result.attrs["paid_at"] == "end":
        yearly = result["cost"].item() * (1 + result["discount_rate"].item())
        say(f"Yearly cost, with capital, as paid at the end of the year: {number(yearly)} {currency}.")
    renewals = (
        f", and {number(renewed)} for renewals inside model years" if (renewed := renewal_investment(result)) else ""
    )
    say(f"Investment: {number(investments(result).sum())} {currency}{renewals}.")
    for line in findings(result):
        say(line, "yellow" if line.startswith(("Unserved", "Shedding")) else "")


def show_samples(result: xr.Dataset) -> None:
    """Print an evaluation: how often the design fails, its figures over the samples, and what decides."""
    say(result.attrs["name"], "bold")
    for line in sample_findings(result):
        say(line)
    _show_beside(result, "start_capacity", "At the start")
    found, columns = figures_of_samples(result), ("mean", "sd", "min", "p05", "median", "p95", "max")
    rows = [
        (
            TITLES[name],
            result[f"sample_{name}"].attrs["units"],
            *(own[c] for c in columns),
            own["mean_interval"][1] - own["mean"],
        )
        for name, own in found["distributions"].items()
        if (own["min"] or own["max"]) and (name != "npv" or result["sample_revenue"].any())
    ]
    table(
        "Over the samples",
        ["", "Unit", "Mean", "SD", "Least", "5 %", "Median", "95 %", "Most", "Mean +/-"],
        rows,
        names=2,
    )
    ranks = [
        (row["factor"], f"{row['information']:.3f}", "-" if (rho := row["rank_correlation"]) is None else f"{rho:+.2f}")
        for row in found["ranking"]
    ]
    table("What decides it", ["Factor", "Information (bit)", f"Rank correlation with {found['target']}"], ranks)


def _show_beside(result: xr.Dataset, name: str, title: str) -> None:
    """Print the design's totals in the last year beside those of another design, if the result has one."""
    if name in result:
        own, other = (
            {a: list(years.values())[-1] for a, years in capacities(result, n).items()} for n in ("capacity", name)
        )
        rows = [(asset, size, other[asset]) for asset, size in own.items() if size or other[asset]]
        table(f"Total capacity in {result.attrs['power_unit']}", ["Asset", "This design", title], rows)


def _show_capacity(result: xr.Dataset, standing_name: str, built_name: str, title: str) -> None:
    standing, built = result[standing_name].values, result[built_name].values
    things, places = (result[dim].values for dim in result[standing_name].dims[:2])
    years, unit = result["year"].values, result[standing_name].attrs["units"]
    pairs = np.argwhere(standing.any(axis=2) | built.any(axis=2))
    if not len(pairs):
        if standing_name == "capacity":
            say("Nothing is built.")
        return
    if len(years) == 1:
        header, rows = ["New", "Total"], [(things[a], places[p], built[a, p, 0], standing[a, p, 0]) for a, p in pairs]
    else:
        header = ["Built (year: amount)", f"Total in {years[-1]}"]
        rows = [
            (
                things[a],
                places[p],
                ", ".join(f"{y}: {number(v)}" for y, v in zip(years, built[a, p], strict=True) if v) or "-",
                standing[a, p, -1],
            )
            for a, p in pairs
        ]
    if len(rows) > MOST_ROWS:
        header = ["Places", "New", "Total" if len(years) == 1 else f"Total in {years[-1]}"]
        totals = [
            (
                things[a],
                int((pairs[:, 0] == a).sum()),
                *(_total(result, things[a], own) for own in (built[a], standing[a, :, -1])),
            )
            for a in np.unique(pairs[:, 0])
        ]
        table(f"{title} in {unit} (the result file has each place and year)", ["Asset", *header], totals)
    else:
        table(f"{title} in {unit}", ["Asset", "Where", *header], rows, names=2 if len(years) == 1 else 3)


def _total(result: xr.Dataset, asset: str, sizes: np.ndarray) -> float | str:
    """Return the sum of an asset's sizes. Those of links in a row do not add up, so a network gives its largest."""
    return f"up to {number(sizes.max())}" if asset in result["network"].values else float(sizes.sum())
