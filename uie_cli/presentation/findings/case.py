"""What was understood of a case."""

from collections.abc import Iterator
from typing import Any

from uie_cli.case.load import LoadedCase
from uie_cli.presentation.finding import Finding, Level, Topic
from uie_cli.presentation.phrases import horizon


def case_outline(loaded: LoadedCase) -> Iterator[Finding]:
    """Say how many regions, carriers and assets a case has, and which years and steps."""
    inputs = loaded.inputs
    flexible = len(loaded.case.flexible)
    fleets = len(loaded.case.fleets)
    counts = [
        (inputs.sizes["region"], "region", "regions"),
        (inputs.sizes["carrier"], "carrier", "carriers"),
        (inputs.sizes["technology"], "technology", "technologies"),
        (inputs.sizes["store"] - flexible - fleets, "store", "stores"),  # the model runs those two as stores
        (inputs.sizes["network"], "network", "networks"),
        (flexible, "flexible demand", "flexible demands"),
        (fleets, "fleet", "fleets"),
        (len(loaded.case.renovations), "renovation", "renovations"),
    ]
    parts = [f"{count} {singular if count == 1 else plural}" for count, singular, plural in counts if count]
    yield Finding(Topic.CASE, Level.INFO, ", ".join(parts))
    seasons = ", ".join(f"{name} x {repeats:g}" for name, repeats in loaded.case.time.seasons.items())
    steps = f"{inputs.sizes['hour']} x {float(inputs['step_hours']):g} h"
    yield Finding(Topic.CASE, Level.INFO, f"{horizon(inputs).capitalize()}; seasons {seasons}; each of {steps}")


def model_size(facts: dict[str, Any]) -> Finding:
    """Say how large the model is. `facts` is what `api.check` returns."""
    text = "The model has {variables:,} variables ({integers:,} whole) and {constraints:,} constraints.".format(**facts)
    return Finding(Topic.CASE, Level.INFO, text)


def case_is_valid(variants: list[str]) -> Finding:
    """Say that the case is valid, and name its variants."""
    text = "The case is valid."
    if variants:
        text += f" Its variants: {', '.join(variants)}"
    return Finding(Topic.CASE, Level.GOOD, text)
