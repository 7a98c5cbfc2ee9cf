"""Checks a result against its inputs with numpy alone.

It shares no code with model/, the ledger or the figures of finance, so a wrong equation cannot vouch for itself.
Every function in this folder that is declared with `@check` is run.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.results.audit.declaration import Check, Independence, Role, Subject, check, declared_checks
from uie_cli.results.dataset.stack import members
from uie_cli.results.reading.view import View

__all__ = [
    "CHECKS", "Check", "Failure", "Independence", "Role", "Subject", "audit", "audit_all", "check", "checks_for",
    "checks_with", "declared_checks", "subject_of",
]  # fmt: skip

_DECLARED = declared_checks(__name__)
CHECKS = {declared.name: declared for declared in _DECLARED if Subject.DESIGN in declared.subject}
"""The checks of a design, by name and in their order."""


@dataclass(frozen=True)
class Failure:
    """One thing that is wrong with a result, with the name of the check that found it."""

    check: str
    message: str

    def __str__(self) -> str:
        return f"{self.check}: {self.message}"


def subject_of(result: xr.Dataset) -> Subject:
    """Return whether a result, or each member of a study, is a design or an evaluation."""
    return Subject.EVALUATION if "sample" in result.dims else Subject.DESIGN


def checks_for(result: xr.Dataset) -> list[Check]:
    """Return the audit's checks for a design, or those for an evaluation, whichever the result is."""
    subject = subject_of(result)
    return [declared for declared in _DECLARED if subject in declared.subject]


def checks_with(role: Role) -> tuple[str, ...]:
    """Return the names of the checks that have a role, in their order."""
    return tuple(name for name, declared in CHECKS.items() if role in declared.role)


def audit(result: xr.Dataset, only: Collection[str] | None = None) -> list[Failure]:
    """Return everything that is wrong with one result; nothing if it is valid.

    Args:
        result: A design or an evaluation, with its inputs.
        only: The names of the checks to run, if not all. One that no check has raises ValueError.
    """
    unknown = set(only or ()) - {declared.name for declared in _DECLARED}
    if unknown:
        raise ValueError(f"The audit has no check {sorted(unknown)}.")
    view = View(result)
    failures = []
    for declared in checks_for(result):
        if only is not None and declared.name not in only:
            continue
        try:
            with np.errstate(all="ignore"):
                messages = list(declared(view))
        except (KeyError, ValueError, TypeError, IndexError) as error:
            messages = [f"the result is incomplete or damaged: {error}"]
        failures += [Failure(declared.name, message) for message in messages]
    return failures


def audit_all(dataset: xr.Dataset) -> list[Failure]:
    """Audit each result that a dataset holds. A message about a member of a study starts with its label."""
    try:
        results = members(dataset)
    except (KeyError, ValueError, TypeError) as error:
        return [Failure("numbers", f"the file is incomplete or damaged: {error}")]
    if not results:
        return [Failure("numbers", "the file holds no design")]
    failures = []
    for label, result in results.items():
        prefix = f"{dataset.attrs['members']} {label}: " if label else ""
        failures += [Failure(failure.check, prefix + failure.message) for failure in audit(result)]
    return failures
