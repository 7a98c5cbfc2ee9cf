"""How a design compares with the reference system."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.findings.money import appraisal
from uie_cli.presentation.phrases import amount, fading_output, figure, horizon
from uie_cli.registry import attribute, has, has_attribute
from uie_cli.results.finance.project import first_outlay, simple_payback
from uie_cli.results.finance.saving_range import saving_findings

COMPARED = {"cost": "cost", "co2": "CO2", "bill": "bill", "primary_energy": "primary energy"}
"""The accounts that are set against the reference system's, and their words inside a sentence."""
IDLE = 1e-6
"""A plant does not run if its output stays below this share of the largest output of any."""


def against_reference(result: xr.Dataset, has_headline: bool) -> Iterator[Finding]:
    """Say by how much each account changes, and whether the change pays.

    With `has_headline`, the weighted saving is given only if it is the objective.
    """
    if not has(result, "reference_cost"):
        return
    changes = ", ".join(
        f"{word} {100 * float(result[name] / result[f'reference_{name}'] - 1):+.1f} %"
        for name, word in COMPARED.items()
        if result[f"reference_{name}"] > 0
    )
    if uses(result).tariffs and result["year_span"].sum() > 1:
        # The table of the bill shows the first year alone.
        changes += f", each over {horizon(result)}"
    text = f"Against the reference system: {changes}; {appraisal(result, over_reference=True)}."
    if has(result, "saving") and (not has_headline or result["minimize"].item() == "1 - saving"):
        text += f" Weighted saving: {100 * result['saving'].item():.1f} %."
    yield Finding(Topic.REFERENCE, Level.INFO, text)
    yield from _overdue_plant(result)


def _overdue_plant(result: xr.Dataset) -> Iterator[Finding]:
    """Say what the comparison leaves out where old plant retires inside a model year."""
    plant = attribute(result, "reference_overdue")
    if not plant:
        return
    sentences = [
        f"This comparison leaves out renewals: old plant retires inside a model year ({plant}), and works on for free."
    ]
    left_out = result["reference_renewal_left_out"].item()
    if np.isfinite(left_out):
        cost = amount(result, "reference_renewal_left_out")
        sentences.append(f"To renew it on time would add {cost} to the discounted cost of doing nothing.")
        if _may_need_overdue_plant(result):
            sentences.append("The design may need it too, and its own renewal is left out as well.")
        else:
            npv = figure(result, result["npv_over_reference"].item() + left_out)
            sentences.append(f"The design does not run it, so with that the NPV is {npv}.")
    else:
        sentences.append("What that would cost is not known: it needs a price, and the case's values for that year.")
    sentences.append("Let a model year start then, to have it counted in all figures.")
    yield Finding(Topic.REFERENCE, Level.INFO, " ".join(sentences))


def _may_need_overdue_plant(result: xr.Dataset) -> bool:
    """Tell whether overdue plant runs, or is of use without output: as a reserve, a store or a link."""
    is_overdue = result["reference_is_overdue"].astype(bool)
    is_technology = result["asset"].isin(result["technology"].values)
    if uses(result).blackout or (is_overdue & ~is_technology).any():
        return True
    runs = (result["output"] > IDLE * result["output"].max()).any(["region", "season", "hour"])
    return bool((runs & is_overdue.sel(asset=result["process_technology"])).any())


def upkeep(result: xr.Dataset) -> Iterator[Finding]:
    """Say what doing nothing must still renew or add."""
    if has_attribute(result, "reference_upkeep"):
        yield Finding(Topic.REFERENCE, Level.INFO, result.attrs["reference_upkeep"])


def reference_warning(result: xr.Dataset) -> Iterator[Finding]:
    """Pass on the warning that arose when the reference system was run."""
    if has_attribute(result, "reference_warning"):
        yield Finding(Topic.REFERENCE, Level.WARNING, result.attrs["reference_warning"])


def proven_saving(result: xr.Dataset) -> Iterator[Finding]:
    """Say what is proven of the saving against the reference system, or against building nothing."""
    for text in saving_findings(result):
        yield Finding(Topic.REFERENCE, Level.INFO, text)


def investment_and_saving(result: xr.Dataset) -> Iterator[Finding]:
    """Say what is invested beyond the reference system. The first year's saving is set against that year's part."""
    if not has(result, "first_year_saving"):
        return
    outlay = first_outlay(result)
    if not outlay > 0 and not result["investment_over_reference"] > 0:
        return
    in_all = list(_invested_in_all(result, outlay))
    yield from in_all
    saving = _first_year_saving(result, outlay)
    if outlay > 0:
        when = " at the start" if in_all or result.sizes["year"] > 1 else ""
        text = f"It invests {figure(result, outlay)} {result.attrs['currency_unit']} more{when}, and {saving}."
    else:
        text = f"It {saving}."
    yield Finding(Topic.REFERENCE, Level.INFO, text)


def _first_year_saving(result: xr.Dataset, outlay: float) -> str:
    """Write what the design saves in running costs, and how soon that pays back the extra `outlay` at the start."""
    saved = result["first_year_saving"].item()
    phrase = f"saves {figure(result, saved)}" if saved >= 0 else f"costs {figure(result, -saved)} more to run"
    if uses(result).tax:
        phrase += " before tax"
    if fading := fading_output(result):
        phrase += f" a year at the first year's prices, {fading}"
    else:
        phrase += " in the first year"
    years = simple_payback(outlay, saved)
    if np.isfinite(years):
        phrase += f", which is a simple payback of {years:.1f} years"
    return phrase


def _invested_in_all(result: xr.Dataset, outlay: float) -> Iterator[Finding]:
    """Set all purchases against the reference system's, if they are known alike and differ from the first `outlay`."""
    if not counts_renewals(result):
        return
    by_design = result["investment"].item() + result["renewal_investment"].item()
    by_reference = result["reference_investment"].item() + result["reference_renewal_investment"].item()
    extra = by_design - by_reference
    if math.isclose(extra, outlay, rel_tol=1e-6):
        return
    direction = "more" if extra >= 0 else "less"
    text = (
        f"It invests {figure(result, abs(extra))} {result.attrs['currency_unit']} {direction} in all: "
        f"{figure(result, by_design)} against {figure(result, by_reference)}, each with its renewals, "
        f"before any salvage and not discounted."
    )
    yield Finding(Topic.REFERENCE, Level.INFO, text)


def counts_renewals(result: xr.Dataset) -> bool:
    """Tell whether the renewals of a design and of its reference system are known. Annuities do not list them."""
    return result.attrs["capital"] == "upfront" and has(result, "reference_renewal_investment")
