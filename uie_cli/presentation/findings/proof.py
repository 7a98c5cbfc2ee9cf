"""What is proven of a design."""

import numpy as np
import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.registry import attribute, has
from uie_cli.results.dataset.claims import BoundScope, Plain, Status, bound_clause, bound_scope, plain_design
from uie_cli.results.formatting import number, percent
from uie_cli.results.metrics.within_gaps import EXACT

LIMITED_ACCOUNTS = ("co2", "water", "bill", "primary_energy")
LEAST = {"co2": "least CO2", "weighted": "least weighted sum"}
"""What the optimum of an objective is called, where that is not just 'least' and the objective's name."""
NOT_PROVEN = "Not proven to the gap asked for."


def verdict(result: xr.Dataset) -> Finding:
    """Say what is proven, by which method, and in what time."""
    proof = claim(result)
    text = f"{proof.text} Method: {result['method'].item()}, {result['seconds'].item():.1f} s."
    return Finding(Topic.METHOD, proof.level, text)


def claim(result: xr.Dataset) -> Finding:
    """Say what is proven, and that a design is only a plain one if the search has neither beaten nor proven it."""
    status = result["status"].item()
    if status == Status.INVALID:
        text = "NOT VALID: the design breaks a limit in the true flow, even with the limits tightened."
        return Finding(Topic.PROOF, Level.FAILURE, text)
    if has(result, "horizon"):
        text = (
            f"A valid operation of the given design, seeing {result['horizon'].item():g} hours ahead and running "
            f"{result['window_step'].item():g} at a time. It is not claimed to be the best."
        )
        return Finding(Topic.PROOF, Level.INFO, text)
    text = _proof(result)
    plain = plain_design(result)
    if status == Status.FEASIBLE and plain is not None:
        untested = "a network" if plain is Plain.ALONE else "building more"
        text += (
            f" This is only the first design, that of {plain}. The search found no better one in its time, "
            f"which does not show that {untested} would not pay."
        )
    return Finding(Topic.PROOF, Level.INFO, text)


def short_claim(result: xr.Dataset, is_alternative: bool) -> Finding:
    """Say what is proven, in fewer words than `claim` if the design is simply proven to be about the cheapest."""
    scenarios = attribute(result, "scenarios")
    means = " The figures are means over the scenarios." if scenarios else ""
    if not _is_proven_cheapest(result, is_alternative):
        proof = claim(result)
        return Finding(Topic.PROOF, proof.level, proof.text + means)
    premise = "Over these scenarios" if scenarios else "On these assumptions"
    limits = [result[name] for account in LIMITED_ACCOUNTS for name in (f"{account}_limit", f"total_{account}_limit")]
    if any(np.isfinite(limit).any() for limit in limits):
        premise += " and within the limits set"
    gap = float(result["gap"])
    conclusion = "no plan costs less" if gap <= EXACT else f"no plan is more than {percent(gap)} cheaper"
    return Finding(Topic.PROOF, Level.INFO, f"{premise}, {conclusion}.{means}")


def _is_proven_cheapest(result: xr.Dataset, is_alternative: bool) -> bool:
    """Tell whether the gap is one of the cost alone, for the case as written, and as narrow as was asked for.

    An alternative is meant to cost more, so any finite gap will do for it.
    """
    status = result["status"].item()
    if status == Status.INVALID or has(result, "horizon"):
        return False
    is_proven = status == Status.OPTIMAL or (is_alternative and np.isfinite(result["gap"].item()))
    is_as_written = bound_scope(result) in (BoundScope.AS_WRITTEN, BoundScope.SCENARIOS)
    is_cost_alone = result["minimize"].item() == "cost" and not result["weights"].sel(account="cvar")
    return bool(is_proven and is_as_written and is_cost_alone)


def _proof(result: xr.Dataset) -> str:
    """Write how near a valid design is to the optimum, and for which problem that is proven."""
    gap = result["gap"].item()
    has_bound = result["bound"].item() != -np.inf
    if has(result, "typical_bound") and not has_bound:
        return _proof_on_typical_days(result)
    if has(result, "levels_bound") and not has_bound and np.isfinite(gap):
        return _proof_on_load_levels(result)

    if gap <= EXACT:
        text = f"Proven to have the {_optimum(result)}"
    elif np.isfinite(gap):
        text = f"Proven within {percent(gap)} of the {_optimum(result)} (none is {_beyond_bound(result)})"
    else:
        text = f"A valid design, with no proof of how near it is to the {_optimum(result)}"
    tie_break_gap = result["tie_break_gap"].item()
    if tie_break_gap == np.inf:
        text += "; a cheaper design may be as good"
    elif tie_break_gap > EXACT:
        text += f"; among designs as good, its cost is within {percent(tie_break_gap)}"
    text += f"{bound_clause(result)}."
    if result["status"].item() == Status.FEASIBLE and not has(result, "foresight"):
        return f"{NOT_PROVEN} {text}"
    return text


def _proof_on_typical_days(result: xr.Dataset) -> str:
    """Write what is known of a design that was sought on typical days, and has no bound for the year."""
    on_the_days = number(result["typical_objective"].item())
    if np.isfinite(result["typical_bound"].item()):
        on_the_days += f", and none is below {number(result['typical_bound'].item())}"
    return (
        f"Valid in every step of the year, with no bound for the year. On the typical days alone its objective is "
        f"{on_the_days}."
    )


def _proof_on_load_levels(result: xr.Dataset) -> str:
    """Write what is proven of the load levels. Their bound is not named, since the figures are those of the year."""
    gap = result["gap"].item()
    nearness = "to have" if gap <= EXACT else f"within {percent(gap)} of"
    text = (
        f"Proven {nearness} the {_optimum(result)} only for {result['bound_for'].item()}; the year itself has no bound."
    )
    if gap > result["gap_asked"].item() + EXACT:
        return f"{NOT_PROVEN} {text}"
    return text


def _optimum(result: xr.Dataset) -> str:
    """Write what the best design would have, such as 'least cost'."""
    objective = result["minimize"].item()
    if objective == "-npv":
        return "highest NPV"
    if objective == "1 - saving":
        return "least weighted share of the reference"
    if result["weights"].sel(account="cvar") > 0:
        return "least blend of expected cost and CVaR"
    return LEAST.get(objective, f"least {objective.replace('_', ' ')}")


def _beyond_bound(result: xr.Dataset) -> str:
    """Write where no design can lie, such as 'below 1,000', in the terms in which the objective was asked for."""
    objective = result["minimize"].item()
    bound = result["bound"].item()
    if objective == "-npv":
        return f"above {number(-bound)}"
    if objective == "1 - saving":
        return f"above a saving of {100 * (1 - bound):.2f} %"
    return f"below {number(bound)}"
