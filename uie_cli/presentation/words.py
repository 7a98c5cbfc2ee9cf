"""A result in plain sentences, for the terminal and the report alike."""

import math

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.case.uncertain.scenarios import has_limits
from uie_cli.registry.units import unit_text
from uie_cli.results.dataset.claims import Plain, Status, bound_clause, plain_design
from uie_cli.results.finance.project import first_outlay, irr_timing, simple_payback
from uie_cli.results.finance.saving_range import saving_findings
from uie_cli.results.formatting import number, percent, rounded
from uie_cli.results.metrics.flexible_loads import load_findings
from uie_cli.results.metrics.headline import figures_of_samples, spread, unserved_energy
from uie_cli.results.metrics.load_levels import level_findings
from uie_cli.results.metrics.self_supply import self_supply
from uie_cli.results.reading.outages import unserved_if_left_out
from uie_cli.results.reading.view import View

PARTS = {
    "capital": "Capital", "installation": "Installation", "fixed_om": "Fixed O&M", "variable_om": "Variable O&M",
    "starts": "Starts and stops", "imports": "Imported energy", "peak_charges": "Peak charges", "exports": "Exports",
    "lost_load": "Unserved demand", "annual": "Annual costs", "connections": "Fixed charges", "carbon": "Carbon price",
    "bonus": "Bonuses and premiums", "salvage": "Salvage value", "renewal": "Renewals", "tax": "Tax",
}  # fmt: skip
TITLES = {"cost": "Cost", "co2": "CO2", "water": "Water", "bill": "Bill", "primary_energy": "Primary energy"}
TITLES |= {"revenue": "Revenue", "npv": "NPV", "saving": "Saving", "unserved": "Unserved"}


def part_titles(result: xr.Dataset) -> dict[str, str]:
    """Return the title of each kind of cost, widened where a feature of the case adds to that kind."""
    titles = dict(PARTS)
    if "unfed_loss" in result and result["unfed_loss"].any():
        titles["lost_load"] = "Unserved demand and unfed losses"
    if uses(result).tariffs:
        titles["peak_charges"] = "Peak and demand charges"
        titles["connections"] = "Fixed charges and least bills"
    return titles


def amount(result: xr.Dataset, name: str) -> str:
    """Write a single figure with its unit."""
    unit = result[name].attrs.get("units", "1")
    return f"{figure(result, result[name].item())} {unit}".removesuffix(" 1")


def figure(result: xr.Dataset, value: float) -> str:
    """Write a number in full or, in a result that is made ready for the report, with its `digits`."""
    return rounded(value, result.attrs["digits"]) if "digits" in result.attrs else number(value)


def horizon(dataset: xr.Dataset) -> str:
    """Write the calendar years that a case spans."""
    first, years = int(dataset["year"][0]), int(dataset["year_span"].sum())
    return "one year" if years == 1 else f"{first} to {int(dataset['year'][-1] + dataset['year_span'][-1]) - 1}"


def verdict(result: xr.Dataset) -> str:
    """Say what is proven, and by which method."""
    return f"{claim(result)} Method: {result['method'].item()}, {result['seconds'].item():.1f} s."


def claim(result: xr.Dataset) -> str:
    """Say what is proven, and that a design is only a plain one if the search has neither beaten nor proven it."""
    finder = plain_design(result)
    if result["status"].item() != Status.FEASIBLE or finder is None or "horizon" in result:
        return _proof(result)
    untested = "a network" if finder is Plain.ALONE else "building more"
    return (
        f"{_proof(result)} This is only the first design, that of {finder}. The search found no better one in its "
        f"time, which does not show that {untested} would not pay."
    )


def _proof(result: xr.Dataset) -> str:
    name, gap, bound = (result[name].item() for name in ("minimize", "gap", "bound"))
    has_gap_of_levels = "levels_bound" in result and bound == -np.inf and np.isfinite(gap)
    best, limit = (
        f"least {name.replace('co2', 'CO2').replace('weighted', 'weighted sum').replace('_', ' ')}",
        f"below {number(bound)}",
    )
    if name == "-npv":
        best, limit = "highest NPV", f"above {number(-bound)}"
    elif name == "1 - saving":
        best, limit = "least weighted share of the reference", f"above a saving of {100 * (1 - bound):.2f} %"
    elif result["weights"].sel(account="cvar") > 0:
        best = "least blend of expected cost and CVaR"
    if result["status"].item() == Status.INVALID:
        return "NOT VALID: the design breaks a limit in the true flow, even with the limits tightened."
    if "horizon" in result:
        view = f"seeing {result['horizon'].item():g} hours ahead and running {result['window_step'].item():g} at a time"
        return f"A valid operation of the given design, {view}. It is not claimed to be the best."
    if "typical_bound" in result and bound == -np.inf:
        on_the_days = number(result["typical_objective"].item())
        if np.isfinite(result["typical_bound"].item()):
            on_the_days += f", and none is below {number(result['typical_bound'].item())}"
        return (
            f"Valid in every step of the year, with no bound for the year. On the typical "
            f"days alone its objective is {on_the_days}."
        )
    if has_gap_of_levels:
        return _claim_of_levels(result, best)
    if gap <= 1e-6:
        proven = f"Proven to have the {best}"
    elif np.isfinite(gap):
        proven = f"Proven within {percent(gap)} of the {best} (none is {limit})"
    else:
        proven = f"A valid design, with no proof of how near it is to the {best}"
    if (tie := result["tie_break_gap"].item()) > 1e-6:
        proven += (
            f"; among designs as good, its cost is within {percent(tie)}"
            if np.isfinite(tie)
            else "; a cheaper design may be as good"
        )
    proven += bound_clause(result)
    early = (
        "Not proven to the gap asked for. "
        if result["status"].item() == Status.FEASIBLE and "foresight" not in result
        else ""
    )
    return f"{early}{proven}."


def _claim_of_levels(result: xr.Dataset, best: str) -> str:
    """Say what is proven of the load levels. Their bound is not named, since the figures are those of the year."""
    gap = result["gap"].item()
    proven = f"to have the {best}" if gap <= 1e-6 else f"within {percent(gap)} of the {best}"
    early = "Not proven to the gap asked for. " if gap > result["gap_asked"].item() + 1e-6 else ""
    return f"{early}Proven {proven} only for {result['bound_for'].item()}; the year itself has no bound."


def findings(result: xr.Dataset, has_headline: bool = False) -> list[str]:
    """Say in sentences all that a result holds beyond its design and its cost, and beyond a report's headline."""
    unserved = {name: energy for name, energy in unserved_energy(result).items() if energy > 0}
    totals = f"CO2: {amount(result, 'co2')}." + f" Water: {amount(result, 'water')}." * bool(result["water"])
    lines = [] if has_headline else [totals]
    how = "Expected energy not supplied," if "is_out" in result else "Unserved"
    lines += [
        f"{how} {name}: {number(energy)} {unit_text(result.attrs, 'energy')}" for name, energy in unserved.items()
    ]
    if unserved and result["minimize"].item() not in ("cost", "-npv"):
        lines.append("Shedding demand emits and consumes nothing. Remove 'lost_load' to have all of it met.")
    if result["status"].item() == Status.INVALID:
        return [*lines, *_physics(result)]
    lines += [
        *["All demand is met" + " in the states that are run" * ("is_out" in result) + "."] * (not unserved),
        *load_findings(result),
    ]
    return [*lines, *_dispatch(result), *_money(result, has_headline), *_physics(result), *_uncertain(result)]


def _dispatch(result: xr.Dataset) -> list[str]:
    if "horizon" not in result:
        return []
    extra, cost = result["extra_cost"].item(), result["foresight_cost"].item()
    own, best, bound = (result[name].item() for name in ("objective", "foresight_objective", "foresight_bound"))
    share = f" ({100 * extra / abs(cost):+.2f} %)" if cost else ""
    lines = [f"Extra cost against perfect foresight: {amount(result, 'extra_cost')}{share}, on {number(cost)}."]
    if (name := result["minimize"].item()) != "cost":
        lines.append(f"The objective ({name}) is {amount(result, 'objective')}; with foresight it is {number(best)}.")
    if not np.isfinite(bound):
        lines.append("Nothing is proven of perfect foresight, so it may gain more.")
    elif best - bound > 1e-6 * abs(best):
        lines.append(
            f"Perfect foresight is solved only to a gap: its true gain is between {number(own - best)} and "
            f"{number(own - bound)}. A smaller --gap narrows that."
        )
    if result["window_gap"] > result["gap_asked"] + 1e-6:
        lines.append(f"Time was short: a window was left with a gap of {percent(result['window_gap'].item())}.")
    if "forecast" in result:
        count = result["recommitted_windows"].item()
        changed = f" In {count} window{'s' * (count > 1)} the planned units could not be kept." * bool(count)
        lines.append(f"Planned on {result['forecast'].item()}, and settled on the true series.{changed}")
    if "seasonal_stores" in result:
        lines.append(f"Following the levels of {result['seasonal_levels'].item()}: {result['seasonal_stores'].item()}.")
    return lines


def _appraisal(result: xr.Dataset, suffix: str) -> str:
    irr, payback = result[f"irr{suffix}"].item(), result[f"payback{suffix}"].item()
    if result.attrs["capital"] == "annuity":
        covered = " for one year," * bool(result["year_span"].sum() == 1)
        return f"NPV {amount(result, f'npv{suffix}')}{covered} with capital as annuities, and so no IRR"
    if payback == 0 and not np.isfinite(irr):
        return f"NPV {amount(result, f'npv{suffix}')}, with no outlay to pay back and so no IRR"
    rate = f"IRR {100 * irr:.1f} % (with {irr_timing(result)})"
    rate = rate if np.isfinite(irr) else f"no IRR ({result[f'irr_note{suffix}'].item()})"
    back = f"discounted payback after {payback:.1f} years" if np.isfinite(payback) else "it never pays back"
    return f"NPV {amount(result, f'npv{suffix}')}, {rate}, {back}"


def _investment_and_saving(result: xr.Dataset) -> list[str]:
    """Say what is invested beyond the reference system. The first year's saving is set against that year's part."""
    saved, outlay = result["first_year_saving"].item(), first_outlay(result)
    if not outlay > 0 and not result["investment_over_reference"] > 0:
        return []
    change = f"saves {figure(result, saved)}" if saved >= 0 else f"costs {figure(result, -saved)} more to run"
    if uses(result).tax:
        change += " before tax"
    change += (
        f" a year at the first year's prices, {fading}" if (fading := mean_output(result)) else " in the first year"
    )
    if np.isfinite(years := simple_payback(outlay, saved)):
        change += f", which is a simple payback of {years:.1f} years"
    in_all = _invested_in_all(result, outlay)
    if not outlay > 0:
        return [*in_all, f"It {change}."]
    at_first = " at the start" if in_all or result.sizes["year"] > 1 else ""
    return [
        *in_all,
        f"It invests {figure(result, outlay)} {result.attrs['currency_unit']} more{at_first}, and {change}.",
    ]


def _invested_in_all(result: xr.Dataset, outlay: float) -> list[str]:
    """Set all purchases against the reference system's, if they are known alike and differ from the first `outlay`."""
    if not counts_renewals(result):
        return []
    ours, theirs = (
        result[f"{of}investment"].item() + result[f"{of}renewal_investment"].item() for of in ("", "reference_")
    )
    if math.isclose(ours - theirs, outlay, rel_tol=1e-6):
        return []
    extra = (
        f"{figure(result, abs(ours - theirs))} {result.attrs['currency_unit']} {'more' if ours >= theirs else 'less'}"
    )
    return [
        f"It invests {extra} in all: {figure(result, ours)} against {figure(result, theirs)}, each with its renewals, "
        f"before any salvage and not discounted."
    ]


def counts_renewals(result: xr.Dataset) -> bool:
    """Tell whether the renewals of a design and of its reference system are known. Annuities do not list them."""
    return result.attrs["capital"] == "upfront" and "reference_renewal_investment" in result


def mean_output(result: xr.Dataset) -> str:
    """Say that the first model year runs on the mean of a fading output, or nothing if it does not."""
    first, span = int(result["year"][0]), int(result["year_span"][0])
    is_mean = "fading" in result.attrs and span > 1
    return f"with fading output at its mean over {first} to {first + span - 1}" if is_mean else ""


def _overdue_plant(result: xr.Dataset) -> list[str]:
    """Say what the comparison leaves out where old plant retires inside a model year."""
    if not (plant := result.attrs.get("reference_overdue")):
        return []
    sentences = [
        f"This comparison leaves out renewals: old plant retires inside a model year ({plant}), and works on for free."
    ]
    if np.isfinite(left_out := result["reference_renewal_left_out"].item()):
        cost = amount(result, "reference_renewal_left_out")
        sentences.append(f"To renew it on time would add {cost} to the discounted cost of doing nothing.")
        if _may_need_overdue_plant(result):
            sentences.append("The design may need it too, and its own renewal is left out as well.")
        else:
            npv = figure(result, result["npv_over_reference"].item() + left_out)
            sentences.append(f"The design does not run it, so with that the NPV is {npv}.")
    else:
        sentences.append("What that would cost is not known: it needs a price, and the case's values for that year.")
    return [" ".join([*sentences, "Let a model year start then, to have it counted in all figures."])]


def _may_need_overdue_plant(result: xr.Dataset) -> bool:
    """Tell whether overdue plant runs, or is of use without output: as a reserve, a store or a link."""
    is_overdue = result["reference_is_overdue"].astype(bool)
    is_technology = result["asset"].isin(result["technology"].values)
    if uses(result).blackout or (is_overdue & ~is_technology).any():
        return True
    runs = (result["output"] > 1e-6 * result["output"].max()).any(["region", "season", "hour"])
    return bool((runs & is_overdue.sel(asset=result["process_technology"])).any())


def _money(result: xr.Dataset, has_headline: bool) -> list[str]:
    net = ", net of the revenue from exports" * bool(result["costs"].sel(kind="exports").sum() < 0)
    lines = []
    if np.isfinite(result["levelised_cost"]) and (net or not has_headline):
        lines.append(f"Levelised cost: {amount(result, 'levelised_cost')} served{net}.")
    for carrier, shares in self_supply(result).items():
        if shares["self_sufficiency"]:
            own, used = (100 * (share or 0) for share in shares.values())
            lines.append(f"Of {carrier}, self-sufficiency is {own:.1f} % and self-consumption {used:.1f} %.")
    if uses(result).tax:
        lines.append("The cost and the cash flow are after tax, as if other income took up every loss and credit.")
        if result["tax_rate"] and np.isfinite(result["levelised_cost"]):
            lines.append("The levelised cost is the price that breaks even once the tax on it is paid.")
    if result["revenue"]:
        lines.append(f"Revenue {amount(result, 'revenue')}: {_appraisal(result, '')}.")
    if "reference_cost" in result:
        names = [name for name in ("cost", "co2", "bill", "primary_energy") if result[f"reference_{name}"] > 0]
        changes = [
            f"{TITLES[n] if n == 'co2' else TITLES[n].lower()} "
            f"{100 * float(result[n] / result[f'reference_{n}'] - 1):+.1f} %"
            for n in names
        ]
        states_saving = "saving" in result and (not has_headline or result["minimize"].item() == "1 - saving")
        saving = f" Weighted saving: {100 * result['saving'].item():.1f} %." if states_saving else ""
        # The table of the bill shows the first year alone.
        span = f", each over {horizon(result)}" if uses(result).tariffs and result["year_span"].sum() > 1 else ""
        appraisal = _appraisal(result, "_over_reference")
        lines.append(f"Against the reference system: {', '.join(changes)}{span}; {appraisal}.{saving}")
        lines += _overdue_plant(result)
    if "reference_upkeep" in result.attrs:
        lines.append(result.attrs["reference_upkeep"])
    lines += saving_findings(result)
    if "first_year_saving" in result:
        lines += _investment_and_saving(result)
    if uses(result).inflation:
        rate = f" In each year's own money the IRR is {100 * result['nominal_irr'].item():.1f} %." * bool(
            np.isfinite(result["nominal_irr"])
        )
        lines.append(f"All money is real, at the prices of the start.{rate}")
    if uses(result).loan:
        rate = (
            f"a nominal IRR of {100 * result['equity_irr'].item():.1f} %"
            if np.isfinite(result["equity_irr"])
            else "no one IRR"
        )
        lines.append(f"With {100 * result['loan_share'].item():g} % of debt, the equity has {rate}.")
    if "foresight" in result:
        best = result["foresight_objective"].item()
        extra = result["objective"].item() - best
        share = f" ({100 * extra / abs(best):+.1f} %)" if best else ""
        lines.append(
            f"Seeing {result['foresight'].item():g} years ahead adds {figure(result, extra)}{share} "
            f"to the {figure(result, best)} of perfect foresight."
        )
    return lines


def linearisation_errors(result: xr.Dataset) -> list[str]:
    """Say how near the linear forms come to the true curves, voltages, pressures and losses."""
    lines = []
    if "curve_error" in result:
        lines.append(f"Fuel and outputs are within {percent(result['curve_error'].item())} of the true curves.")
    for what, unit in (("voltage", "per unit"), ("pressure", "kPa")):
        if what in result and result[what].notnull().any():
            error = result[f"{what}_error"].item()
            off = percent(error) if what == "pressure" else f"{error:.5f} per unit"
            lines.append(
                f"True {what}s: {float(result[what].min()):.4g} to {float(result[what].max()):.4g} "
                f"{unit}; the linear form is within {off}."
            )
    if "loss_error" in result and not np.isnan(result["loss_error"]):
        lines.append(f"Network losses are off by {percent(result['loss_error'].item())} of the energy drawn.")
    return lines


def _physics(result: xr.Dataset) -> list[str]:
    lines = level_findings(result)
    for network in result["network"].values if uses(result).pipes else ():
        if (share := result["diversity"].sel(network=network).item()) < 1:
            lines.append(
                f"The capacities of '{network}' and of the plants are sums of peaks. The cost and the bound take each "
                f"pipe at {100 * share:g} % of that, the least that diversity allows; its DN has its own factor."
            )
    lines += linearisation_errors(result)
    if "loss_error" in result and np.isnan(result["loss_error"]):
        lines.append("In some step no true flow exists: the network cannot carry what is drawn.")
    if (left_out := float(result.get("probability_left_out", xr.DataArray(0)).max())) > 1e-6:
        energy = (
            f"{number(float(unserved_if_left_out(View(result)).sum(axis=0).max()))} {unit_text(result.attrs, 'energy')}"
        )
        lines.append(
            f"States with several outages and a probability of {100 * left_out:.2g} % are not run, and not priced. At "
            f"worst they leave {energy} a year unserved"
            + ", which the limit allows for" * ("unserved_reserve" in result)
            + "."
        )
    if uses(result).blackout:
        hours, count = result.sizes["dark"] * float(result["step_hours"]), result.sizes["start"]
        lines.append(
            f"It carries the critical load through a blackout of {hours:g} hours from {count} start{'s' * (count > 1)}."
        )
        if "survival" in result:
            share = math.floor(1000 * result["survival"].values[result.sizes["dark"] - 1] + 1e-6) / 10
            lines.append(f"Run from every hour of the first year, it lasts that long from {share:g} % of them.")
    for store in result["store"].values if "stored_at_start" in result else ():
        if result["carry"].sel(store=store) == "years":
            ends = [result[name].sel(store=store).sum("region") for name in ("stored_at_start", "stored_at_end")]
            first, last = (end.dot(result["probability"]) if "scenario" in end.dims else end for end in ends)
            taken = float((first - last).clip(min=0).sum())
            if taken or first[0] or last[-1]:
                held = (
                    f"starts with {number(float(first[0]))} and ends with {number(float(last[-1]))} "
                    f"{unit_text(result.attrs, 'energy')}"
                )
                lines.append(f"{store} {held}; {number(taken)} are taken from earlier years.")
    return lines


def sampling(result: xr.Dataset) -> list[str]:
    """Say how the scenarios were made, and how well they stand for the samples."""
    if "scenarios" not in result.attrs:
        return []
    distance = result["reduction_distance"].item()
    lines = [f"Figures are expectations over {result.attrs['scenarios']}, in {result.sizes['season']} blocks."]
    if (result["peak_price"] > 0).any():
        lines.append("The peak charge is no expectation: 'peak_price' is paid on the highest flow of any scenario.")
    return lines + [f"A sample is on average {distance:.3g} standard deviations from its scenario."] * (distance > 0)


def _uncertain(result: xr.Dataset) -> list[str]:
    if not (lines := sampling(result)):
        return []
    if "scenario" in result.dims:
        cost = {
            name: figure(result, value)
            for name, value in spread(result["scenario_cost"].values, result["probability"].values).items()
        }
        lines.append(
            f"Cost over {result.sizes['scenario']} scenarios: {cost['min']} to "
            f"{cost['max']}, median {cost['median']}, standard "
            f"deviation {cost['sd']}; CVaR at {100 * result['risk_level'].item():g} %: {amount(result, 'cvar')}."
        )
    if "deterministic_expected" in result:
        expected, fails = result["deterministic_expected"].item(), float(result.get("deterministic_fails", 0))
        promise = f"The deterministic design promises {amount(result, 'deterministic_objective')}"
        if np.isfinite(expected):
            lines.append(f"{promise}, but comes to {figure(result, expected)} under uncertainty.")
        else:
            how = (
                f"cannot serve scenarios with a probability of {100 * fails:.3g} %"
                if fails
                else "cannot serve every scenario within the limits"
            )
            lines.append(f"{promise}, but {how}.")
        if not fails and (short := int((result.get("deterministic_unserved", xr.DataArray(0)) > 0).sum())):
            lines.append(f"It leaves demand unserved, at its price, in {short} of the scenarios.")
    for name, title in (
        ("value_of_stochastic_solution", "the stochastic solution"),
        ("value_of_perfect_information", "perfect information"),
    ):
        if name in result:
            error = f" (give or take {number(result['value_error'].item())})" * bool(
                result["value_error"] > 1e-6 * abs(result["objective"])
            )
            lines.append(
                f"Value of {title}: "
                + (f"{amount(result, name)}{error}." if np.isfinite(result[name]) else "beyond any price.")
            )
    if "value_of_perfect_information" in result and has_limits(result) and not result["every_scenario"]:
        lines.append("It may be worth more, since each scenario kept the part of each limit that it has here.")
    return lines


def sample_findings(result: xr.Dataset) -> list[str]:
    """Say in sentences how a design fared in an evaluation."""
    found = figures_of_samples(result)
    name, value, (low, high) = found["target"], found["target_value"], found["failure_interval"]
    side = "at least" if name in ("npv", "saving") else "at most"
    target = (
        "Serving all demand"
        if value is None
        else f"{TITLES[name]} of {side} {number(value)} {result[f'sample_{name}'].attrs['units']}".removesuffix(" 1")
    )
    lines = [
        f"{target} is missed with a probability of {100 * found['failure_probability']:.1f} % "
        f"({100 * low:.1f} to {100 * high:.1f} % at 95 % confidence)."
    ]
    lines += [f"{found['not_served']} samples cannot be served, and count as failures."] * bool(found["not_served"])
    lines += [f"{found['over_limits']} samples cannot keep the case's limits."] * bool(found["over_limits"])
    if "start_capacity" in result:
        lines.append(
            f"The design that the search began with misses it in "
            f"{100 * found['start_failure_probability']:.1f} % of the same samples. "
            f"{found['designs_tried']} designs were tried; none is proven the best."
        )
    gap = (
        f" Each operation is within {percent(found['largest_gap'])} of its best."
        * bool(found["largest_gap"] and found["largest_gap"] > 1e-6)
        if found["largest_gap"]
        else ""
    )
    return [*lines, f"Method: {found['method']}, {found['seconds']:.1f} s.{gap}"]
