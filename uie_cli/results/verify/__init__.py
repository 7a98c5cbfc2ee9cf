"""All that `uie verify` checks: the audit of each design, and every figure that is reported beside it.

The audit holds the flows and accounts to the case. The figures that follow from those are then worked out again by
the code that defines them, so none can be changed, or go stale, unnoticed. That second step is not independent.
"""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from uie_cli.results.audit import NOT_INDEPENDENT, PARTLY_INDEPENDENT, Failure, audit_all, checks_for
from uie_cli.results.dataset.stack import members
from uie_cli.results.reading.view import Misses, View
from uie_cli.results.verify import design, samples, studies, uncertainty

Checks = dict[str, Callable[[View], Misses]]
OF_A_DESIGN: Checks = {
    "loads": design.running_units,
    "finance": design.appraisal,
    "proof": design.proof,
    "baseline": design.baseline,
    "dispatch": design.dispatch,
    "true_flows": design.true_flows,
    "scenarios": uncertainty.values,
    "prices": design.prices,
    "units": design.units,
}
OF_AN_EVALUATION: Checks = {"gates": samples.connection_points, "samples": samples.statistics, "units": design.units}
OF_A_STUDY: dict[str, Checks] = {
    "point": {"study": studies.study, "front": studies.front},
    "run": {"study": studies.study, "sweep": studies.sweep},
    "alternative": {"study": studies.study, "alternatives": studies.alternatives},
}
"""By the dimension of its members."""
INDEPENDENT, PARTLY, REPEATED = "independent", "partly independent", "only notices a changed file"


def verify(dataset: xr.Dataset) -> list[Failure]:
    """Return everything that is wrong with a result of any kind; nothing if it is valid."""
    failures, dim = audit_all(dataset), dataset.attrs.get("members", "")
    try:
        results = members(dataset)
    except (KeyError, ValueError, TypeError):
        return failures  # which say that it is damaged
    for label, result in results.items():
        failures += _failures(_of_one(result), result, f"{dim} {label}: " if label else "")
    if dim in OF_A_STUDY and dim in dataset.dims:
        failures += _failures(OF_A_STUDY[dim], dataset)
    elif dim:
        failures.append(Failure("study", f"the file has no members along '{dim}'"))
    return failures


def check_kinds(dataset: xr.Dataset) -> dict[str, str]:
    """Return the checks that apply to a result, each with how far it is independent of what wrote the figures."""
    audited = checks_for(dataset)
    repeated = {**_of_one(dataset), **OF_A_STUDY.get(dataset.attrs.get("members", ""), {})}
    kinds = {}
    for name in {**audited, **repeated}:
        if name not in audited or name in NOT_INDEPENDENT:
            kinds[name] = REPEATED
        elif name in repeated or name in PARTLY_INDEPENDENT:
            kinds[name] = PARTLY
        else:
            kinds[name] = INDEPENDENT
    return kinds


def _of_one(result: xr.Dataset) -> Checks:
    return OF_AN_EVALUATION if "sample" in result.dims else OF_A_DESIGN


def _failures(checks: Checks, dataset: xr.Dataset, prefix: str = "") -> Iterator[Failure]:
    for name, check in checks.items():
        try:
            with np.errstate(all="ignore"):
                messages = list(check(View(dataset)))
        except (AttributeError, LookupError, ValueError, TypeError, ArithmeticError) as error:
            messages = [f"the result is incomplete or damaged: {error}"]
        yield from (Failure(name, prefix + message) for message in messages)
