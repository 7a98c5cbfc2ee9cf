"""Checks of a group's either-or choice."""

import numpy as np
import xarray as xr

from uie_cli.case.checks.rules.keys import needs, written_keys
from uie_cli.case.derived.choices import assumed_limit, has_assumed_limit
from uie_cli.case.document.tree import Document
from uie_cli.case.errors import Key, listed, suggest
from uie_cli.case.features import uses
from uie_cli.case.schema import Case
from uie_cli.case.schema.limits import Group


def check_choices(case: Case, document: Document) -> None:
    """Check the groups' keys `choose`, `force` and `forbid`, and add what is wrong to the document's errors.

    The assets' `regions` in `case` must already be narrowed by `force` and `forbid`.
    """
    for name, group in case.groups.items():
        key = ("groups", name)
        for field in ("force", "forbid"):
            needs(document, key, field, "choose", "how many members may stand in a region")
        if group.choose is None or not document.is_sound(key):
            continue
        networks = [member for member in group.members if member in case.networks]
        imports = [member for member in group.members if member in case.imports]
        if imports:
            fix = "Use 'gates', or let a technology take the import and make that the member."
            document.error((*key, "choose"), f"counts capacity, which the import {listed(imports)} has not", fix)
        elif networks and len(networks) < len(group.members):
            document.error((*key, "choose"), "mixes networks with plants", "Make a group of each.")
        elif networks and written_keys(document, key) & {"force", "forbid"}:
            document.error(key, "can force or forbid plants only", "List each network's own 'links' instead.")
        elif group.choose >= len(set(group.members)):
            document.error((*key, "choose"), "lets every member stand", "Lower it, or add a member.")
        _check_force_and_forbid(case, document, key, group)


def _check_force_and_forbid(case: Case, document: Document, key: Key, group: Group) -> None:
    """Check that `force` and `forbid` name members of the group at `key`, and leave each the regions that it needs."""
    for field in ("force", "forbid"):
        for member in getattr(group, field).keys() - set(group.members):
            document.error((*key, field, member), "is not one of the members", suggest(member, group.members))
    regions_of_asset = {name: asset.regions for (_, name), asset in case.assets().items()}
    for member in group.members:
        allowed = regions_of_asset.get(member)
        if allowed is None:
            continue
        closed = set(group.force.get(member, ())).difference(allowed)
        forced_but_closed = [region for region in group.force.get(member, ()) if region in closed]
        if not allowed:
            document.error(key, f"leaves '{member}' no region", "Remove it from the case instead.")
        elif forced_but_closed:
            fix = "Add them to its 'regions', and take them out of 'forbid'."
            document.error((*key, "force", member), f"'{member}' may not stand in {listed(forced_but_closed)}", fix)


def check_standing_choices(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Report existing plant that breaks or settles a choice, and an asset for which no size limit can be assumed."""
    if uses(inputs).choices or uses(inputs).fixed_losses:
        _check_assumed_limits(case, inputs, document)
        _check_existing_members(case, inputs, document)


def _check_assumed_limits(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Ask for `max_capacity` where the model needs a limit and the one that would be assumed is 0."""
    has_no_limit = has_assumed_limit(inputs).any("place") & (assumed_limit(inputs) == 0)
    unlimited_assets = inputs["asset"].values[has_no_limit.values]
    for section, name in case.assets():
        if name in unlimited_assets:
            message = "needs 'max_capacity', since the case has no demand to size it by"
            document.error((section, name), message, "Add it.")


def _check_existing_members(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Report the places in which existing members that cannot close exceed a group's choice, or use it up."""
    may_close = {name for (_, name), asset in case.assets().items() if asset.retire_early}
    may_close.update(*(asset.replaces for asset in case.assets().values()))
    stays = (inputs["existing"] > 0) & ~inputs["asset"].isin(list(may_close))
    stays = stays * xr.ones_like(inputs["year"])
    fix = "Give the existing plant 'retire_early: true', so that it may make way."
    for name, group in case.groups.items():
        if group.choose is None:
            continue
        is_member = inputs["group_has_asset"].sel(group=name)
        staying_members = (stays * is_member).sum("asset")
        allowed_members = (inputs["allowed"] & is_member).sum("asset")
        is_exceeded = (staying_members > group.choose).any("year").values
        is_used_up = np.asarray((staying_members == group.choose).all("year") & (allowed_members > group.choose))
        if is_exceeded.any():
            places = listed(inputs["place"].values[is_exceeded])
            document.error(("groups", name, "choose"), f"is exceeded by what exists in {places}", fix)
        elif is_used_up.any():
            places = listed(inputs["place"].values[is_used_up])
            document.warn(("groups", name, "choose"), f"is used up for good by what exists in {places}", fix)
