"""What is said of many designs side by side.

Here `study` is the dataset of a front, a sweep or alternatives, and `results` holds its designs by their labels.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.labels import labels_of
from uie_cli.results.dataset.claims import BoundScope, bound_scope
from uie_cli.results.formatting import percent, rounded
from uie_cli.results.metrics.totals import unserved_energy
from uie_cli.results.metrics.within_gaps import EXACT, close_runs

MOST_PAIRS = 3
UNSETTLED = "so it is not proven which is better. A smaller --gap settles it."


def study_overview(study: xr.Dataset, results: dict[str, xr.Dataset]) -> Iterator[Finding]:
    """Say what a study found. The `results` carry the `digits` to which their figures are rounded."""
    dim = study.attrs["members"]
    ranges = _cost_and_co2_ranges(study, min(result.attrs["digits"] for result in results.values()))
    if dim == "point":
        text = f"{len(results)} designs make the trade-off. {ranges} {_proof_of_all(study, results)}"
        yield Finding(Topic.COMPARISON, Level.INFO, text)
        yield _suggested_point(study)
    elif dim == "alternative":
        yield Finding(Topic.COMPARISON, Level.INFO, f"{len(results)} designs lie near the least cost. {ranges}")
        labels = labels_of(study)
        needed = study["asset"].values[study["least_capacity_bound"].values > 0]
        musts = ", ".join(labels[name] for name in needed) or "nothing"
        yield Finding(Topic.COMPARISON, Level.INFO, f"Proven to be needed within that cost: {musts}.")
    else:
        text = f"{len(results)} of {study.sizes[dim]} runs have a design. {ranges} {_proof_of_all(study, results)}"
        yield Finding(Topic.COMPARISON, Level.INFO, text)
        yield from runs_within_gaps(study, [f"'{label}'" for label in study[dim].values])


def _cost_and_co2_ranges(study: xr.Dataset, digits: int) -> str:
    """Write a sentence with the least and the most that the designs cost and emit."""

    def extent(account: xr.DataArray) -> str:
        least = rounded(float(account.min()), digits)
        most = rounded(float(account.max()), digits)
        return f"{least} {account.units}" if least == most else f"from {least} to {most} {account.units}"

    emissions = f", and emit {extent(study['co2'])} of CO2" if study["co2"].max() > 0 else ""
    return f"They cost {extent(study['cost'])}{emissions}."


def _proof_of_all(study: xr.Dataset, results: dict[str, xr.Dataset]) -> str:
    """Write what is proven of every design of a study, which is as much as of the one with the widest gap."""
    gap = float(study["gap"].max())
    if not np.isfinite(gap):
        return "Not all have a proven bound."
    if gap > EXACT:
        proof = f"Each is proven within {percent(gap)} of its best."
    elif study.attrs["members"] == "point":
        proof = "Each is proven the best for its limit."
    else:
        proof = "Each is proven the best."
    if any(bound_scope(result) is BoundScope.LOAD_LEVELS for result in results.values()):
        proof += " That proof is for the load levels, and none for the year."
    return proof


def _suggested_point(front: xr.Dataset) -> Finding:
    """Say which point of a front is suggested, and why."""
    rule_and_weights = front.attrs["compromise"]  # such as 'knee: cost 0.5, co2 0.5'
    reason = f"by {rule_and_weights}"
    if rule_and_weights.partition(":")[0] == "knee":
        reason = "since it lies at the bend of the curve, where each further gain begins to cost more"
    point = int(front["is_compromise"].values.argmax()) + 1
    return Finding(Topic.COMPARISON, Level.INFO, f"Point {point} is suggested, {reason}.")


def notes_on_front(front: xr.Dataset) -> Iterator[Finding]:
    """Explain the marks 'suggested' and 'open' in the table of a front."""
    yield Finding(Topic.COMPARISON, Level.INFO, f"The suggestion is by {front.attrs['compromise']}.")
    if front["may_be_dominated"].any():
        text = "Open: within its gap, a later point may be as good in all objectives. A smaller --gap settles it."
        yield Finding(Topic.PROOF, Level.INFO, text)


def runs_within_gaps(sweep: xr.Dataset, names: Sequence[str]) -> Iterator[Finding]:
    """Warn of the first few pairs of runs whose order is not proven. `names` has what each run is called."""
    pairs = np.argwhere(np.triu(close_runs(sweep)))
    if not len(pairs):
        return
    named = "; ".join(f"{names[first]} and {names[second]}" for first, second in pairs[:MOST_PAIRS])
    runs = f"{len(pairs):,} pairs of runs, such as {named}," if len(pairs) > MOST_PAIRS else f"Runs {named}"
    yield Finding(Topic.PROOF, Level.WARNING, f"{runs} differ by less than their gaps, {UNSETTLED}")


def held_design(sweep: xr.Dataset) -> Iterator[Finding]:
    """Say so if the runs of a sweep keep the design of the first."""
    if sweep["design_held"].any():
        text = "The design is held at that of run 1; the other gaps are for its operation alone."
        yield Finding(Topic.PROOF, Level.INFO, text)


def designs_with_unserved_demand(results: dict[str, xr.Dataset]) -> Iterator[Finding]:
    """Warn of the designs that leave some demand unserved."""
    labels = [label for label, result in results.items() if any(unserved_energy(result).values())]
    if labels:
        yield Finding(Topic.SUPPLY, Level.WARNING, f"Some demand goes unserved in: {', '.join(labels)}")
