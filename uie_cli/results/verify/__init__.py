"""All that `uie verify` checks: the audit of each design, and every figure that is reported beside it.

The audit holds the flows and accounts to the case. The figures that follow from those are then worked out again by
the code that defines them, so none can be changed, or go stale, unnoticed. That second step is not independent.
It runs every function in this folder that is declared with `@check`.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from uie_cli.registry import attribute
from uie_cli.results.audit import (
    Check,
    Failure,
    Independence,
    Subject,
    audit_all,
    checks_for,
    declared_checks,
    subject_of,
)
from uie_cli.results.dataset.stack import members
from uie_cli.results.reading.view import View

STUDY_ALONG = {"point": Subject.FRONT, "run": Subject.SWEEP, "alternative": Subject.ALTERNATIVES}
"""The kind of a study, by the dimension of its members."""
_DECLARED = declared_checks(__name__)


def verify(dataset: xr.Dataset) -> list[Failure]:
    """Return everything that is wrong with a result of any kind; nothing if it is valid."""
    failures = audit_all(dataset)
    dim = attribute(dataset, "members")
    try:
        results = members(dataset)
    except (KeyError, ValueError, TypeError):
        return failures  # which say that it is damaged
    for label, result in results.items():
        failures += _failures(subject_of(result), result, prefix=f"{dim} {label}: " if label else "")
    if dim in STUDY_ALONG and dim in dataset.dims:
        failures += _failures(STUDY_ALONG[dim], dataset)
    elif dim:
        failures.append(Failure("study", f"the file has no members along '{dim}'"))
    return failures


def check_kinds(dataset: xr.Dataset) -> dict[str, str]:
    """Return the checks that apply to a result, each with how far it is independent of what wrote the figures.

    A name that stands for several functions, which differ in that, is partly independent.
    """
    checks = [*checks_for(dataset), *_checks_of(subject_of(dataset))]
    dim = attribute(dataset, "members")
    if dim in STUDY_ALONG:
        checks += _checks_of(STUDY_ALONG[dim])
    kinds: dict[str, Independence] = {}
    for check in checks:
        if kinds.setdefault(check.name, check.independence) != check.independence:
            kinds[check.name] = Independence.PARTIAL
    return {name: kind.value for name, kind in kinds.items()}


def _checks_of(subject: Subject) -> list[Check]:
    return [check for check in _DECLARED if subject in check.subject]


def _failures(subject: Subject, dataset: xr.Dataset, prefix: str = "") -> Iterator[Failure]:
    """Run the checks for this kind of result, and start each of their messages with the prefix."""
    for check in _checks_of(subject):
        try:
            with np.errstate(all="ignore"):
                messages = list(check(View(dataset)))
        except (AttributeError, LookupError, ValueError, TypeError, ArithmeticError) as error:
            messages = [f"the result is incomplete or damaged: {error}"]
        yield from (Failure(check.name, prefix + message) for message in messages)
