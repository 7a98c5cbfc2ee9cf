"""Checks of a map whose case has no compact form."""

import xarray as xr

from uie_cli.case.derived.town import has_stores_in_levels, town_parts
from uie_cli.case.document.tree import Document
from uie_cli.case.features import uses
from uie_cli.case.schema import Case

MANY_BUILDINGS = 500
"""The full form of a heat plan with more buildings times model years seldom gets a good design."""


def check_town(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Refuse stores under load levels without a compact form, and warn of a large network without one."""
    if not uses(inputs).map or document.errors:
        return
    buildings = int((inputs["region_layer"] == "buildings").sum())
    is_large = bool(case.networks) and buildings * inputs.sizes["year"] > MANY_BUILDINGS
    if not (is_large or has_stores_in_levels(inputs)) or not isinstance(reason := town_parts(inputs), str):
        return
    if has_stores_in_levels(inputs):
        message = f"needs the steps in their order, which load levels keep only in a town's compact form, but {reason}"
        cure = "Give it 'regions: sites'" if "a store" in reason else "Change that"
        fix = f"{cure}, or use 'typical_days' or a few seasons of a day each in place of 'load_levels'."
        document.error(("storage", next(iter(case.storage))), message, fix)
    else:
        message = f"has {buildings:,} buildings, and cannot be solved in the compact form of a town, since {reason}"
        document.warn(
            ("map",), message, "Change that if you can: the full form is slow beyond a few hundred buildings."
        )
