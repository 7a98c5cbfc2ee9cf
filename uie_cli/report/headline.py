"""The first screen: what is built, what it costs and emits, and how sure that is."""

import numpy as np
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.presentation.words import amount, claim, counts_renewals, horizon
from uie_cli.report.blocks import Block, table
from uie_cli.results.dataset.claims import BoundScope, Status, bound_scope
from uie_cli.results.finance.cash_flow import present_value
from uie_cli.results.finance.ledger.sums import investments, renewal_investment
from uie_cli.results.formatting import percent, rounded
from uie_cli.results.metrics.assets import asset_table
from uie_cli.results.metrics.headline import asset_names

ACCOUNTS = ("co2", "water", "bill", "primary_energy")


def what_to_build(result: xr.Dataset) -> str:
    """Say in one sentence what the design builds."""
    names, unit, built = asset_names(result), result.attrs["power_unit"], result["built"].values
    totals = {name: built[names == name].sum() for name in dict.fromkeys(names)}
    lengths = result["length"].broadcast_like(result["allowed"]).transpose("asset", "place").values * built.any(axis=2)
    links = set(names[np.isin(result["asset"], result["network"])])
    plants = sorted((name for name in totals if totals[name] and name not in links), key=lambda name: -totals[name])
    stored = result["built_energy"].sum(["region", "year"]).reindex(store=result["asset"].values, fill_value=0).values
    holds = {name: f" ({rounded(own, 3)} {unit}h)" for name in plants if (own := stored[names == name].sum())}
    parts = [f"{rounded(totals[name], 3)} {unit}{holds.get(name, '')} of {name}" for name in plants]
    for name in (name for name in totals if totals[name] and name in links):
        has_lengths = (lengths[names == name] % 1).any() or lengths[names == name].max() > 1
        parts.append(f"{rounded(lengths[names == name].sum(), 3)} km of {name}" if has_lengths else f"links of {name}")
    if not parts:
        return "The existing plant, run in rolling windows." if "horizon" in result else "Build nothing new."
    when = f"From {horizon(result)}, build" if result.sizes["year"] > 1 else "Build"
    when = "Run in rolling windows, having built" if "horizon" in result else when
    if len(parts) > 10:
        return f"{when} {listed(parts, 9)}."
    return f"{when} {' and '.join(filter(None, [', '.join(parts[:-1]), parts[-1]]))}."


def headline(result: xr.Dataset) -> list[list[str]]:
    """Return the figures that head the page, each with its title and with what it is set against."""
    digits, currency, years = result.attrs["digits"], result.attrs["currency_unit"], float(result["year_span"].sum())
    is_idle = "reference_investment" in result and not result["reference_investment"]
    other = "Doing nothing" if is_idle or "reference_upkeep" in result.attrs else "Reference"

    def figure(title: str, name: str, value: float, unit: str, divisor: float = 1) -> list[str]:
        return compared(title, value, float(result.get(f"reference_{name}", np.nan)), unit, divisor)

    def compared(title: str, value: float, before: float, unit: str, divisor: float = 1) -> list[str]:
        against = ""
        if np.isfinite(before):
            is_comparable = before and abs(value - before) <= 2 * abs(before)
            change = f" ({100 * (value - before) / abs(before):+.0f} % with this plan)" if is_comparable else ""
            against = f"{other}: {rounded(before / divisor, digits)}{change}"
        return [title, f"{rounded(value / divisor, digits)} {unit}", against]

    annuity = present_value(result, np.ones(result.sizes["year"]))
    found = [
        compared(*_investment(result), currency),
        figure("Yearly cost, with capital", "cost", float(result["cost"]), currency, annuity),
    ]
    if np.isfinite(price := float(result["levelised_cost"])):
        served = [str(name) for name in result["carrier"].values if result["demand"].sel(carrier=name).any()]
        title = f"Cost of {served[0]}" if len(served) == 1 else "Cost of the energy served"
        found.append(figure(title, "levelised_cost", price, result["levelised_cost"].attrs["units"]))
    for name, title in (("co2", "CO2"), ("water", "Water")):
        if result[name] or float(result.get(f"reference_{name}", 0)):
            title += " in a mean year" if years > 1 else " in a year"
            found.append(figure(title, name, float(result[name]), result[name].attrs["units"], years))
    if result["revenue"]:
        found.append([f"Net present value, {horizon(result)}", amount(result, "npv"), ""])
    if "horizon" in result:
        found.append(["Extra cost against perfect foresight", amount(result, "extra_cost"), ""])
    return found


def _investment(result: xr.Dataset) -> tuple[str, float, float]:
    """Return the title of the investment, its sum, and the reference system's if that is counted alike, or NaN."""
    ours, theirs = float(investments(result).sum()), float(result.get("reference_investment", np.nan))
    renewals = renewal_investment(result)
    if counts_renewals(result):
        their_renewals = float(result["reference_renewal_investment"])
        title = "Investment, with renewals" if renewals or their_renewals else "Investment"
        return title, ours + renewals, theirs + their_renewals
    # A renewal is an investment if a model year starts with it, so two sums without the others do not compare.
    if theirs and (renewals or result.sizes["year"] > 1):
        theirs = np.nan
    return "Investment, with renewals" if renewals else "Investment", ours + renewals, theirs


def assurance(result: xr.Dataset, is_alternative: bool) -> str:
    """Say what is proven. The usual answer gets fewer words than the closing section gives it."""
    scenarios = result.attrs.get("scenarios")
    means = " The figures are means over the scenarios." * bool(scenarios)
    is_proven = result["status"] == Status.OPTIMAL or (is_alternative and np.isfinite(result["gap"]))
    is_as_written = bound_scope(result) in (BoundScope.AS_WRITTEN, BoundScope.SCENARIOS)
    is_usual = is_proven and is_as_written and result["status"] != Status.INVALID and result["minimize"] == "cost"
    if not is_usual or "horizon" in result or result["weights"].sel(account="cvar"):
        return claim(result) + means
    limits = (result[name] for account in ACCOUNTS for name in (f"{account}_limit", f"total_{account}_limit"))
    given = "Over these scenarios" if scenarios else "On these assumptions"
    given += " and within the limits set" * any(np.isfinite(own).any() for own in limits)
    if (gap := float(result["gap"])) <= 1e-6:
        return f"{given}, no plan costs less.{means}"
    return f"{given}, no plan is more than {percent(gap)} cheaper.{means}"


def asset_block(result: xr.Dataset) -> Block:
    """List each asset with its size, its investment and its work. A column with nothing in it is left out."""
    found, power = asset_table(result), result.attrs["power_unit"]
    found.loc[found.index.isin(result["network"].values), ["size", "units"]] = np.nan
    when = f" in {result['year'].values[-1]}" * (result.sizes["year"] > 1)
    titles = {
        "size": f"Size{when} ({power})",
        "storage": f"Storage ({power}h)",
        "units": "Units",
        "investment": f"Investment ({result.attrs['currency_unit']})",
        "output": f"Output ({power}h a year)",
        "full_load_hours": "Full-load hours",
    }
    columns = {
        title: [rounded(own, 9 if name == "units" else 3, in_words=False) for own in found[name]]
        for name, title in titles.items()
        if found[name].astype(float).fillna(0).any()
    }
    if found["share"].notna().any():
        shares = zip(found["share"], found["carrier"], strict=True)
        columns["Share of supply"] = [
            "-" if not of else f"under 1 % of {of}" if share < 0.005 else f"{100 * share:.0f} % of {of}"
            for share, of in shares
        ]
    rows = zip(found.index, *columns.values(), strict=True)
    note = "Investment is paid for new capacity, after grants, without renewals inside a model year or discounting."
    block = table("The assets", ["Asset", *columns], rows, wide=True, note=note)
    block["table"]["numeric"] = [False] + [True] * len(columns)
    return block
