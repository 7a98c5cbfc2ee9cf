"""What is said of two results that are compared.

Here `differences` is the JSON of `uie compare`.
"""

from collections.abc import Iterator
from typing import Any

from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.findings.studies import UNSETTLED


def order_is_open(differences: dict[str, Any]) -> Iterator[Finding]:
    """Warn if the gaps are too wide to tell which of the two is better."""
    if differences["within_gaps"]:
        yield Finding(Topic.PROOF, Level.WARNING, f"The objectives lie within each other's gaps, {UNSETTLED}")


def designs_are_same(differences: dict[str, Any]) -> Iterator[Finding]:
    """Say so if no capacity differs."""
    if not differences["capacity"]:
        yield Finding(Topic.COMPARISON, Level.INFO, "The designs are the same.")


def differing_inputs(differences: dict[str, Any]) -> Finding:
    """Name the inputs that differ."""
    return Finding(Topic.COMPARISON, Level.INFO, f"Inputs that differ: {', '.join(differences['inputs']) or 'none'}")
