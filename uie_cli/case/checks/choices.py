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
    """Check the keys `choose`, `force` and `forbid`, on a case whose regions they have narrowed already."""
    for name, group in case.groups.items():
        key = ("groups", name)
        for field in ("force", "forbid"):
            needs(document, key, field, "choose", "how many members may stand in a region")
        if group.choose is None or not document.is_sound(key):
            continue
        links = [member for member in group.members if member in case.networks]
        if bought := [member for member in group.members if member in case.imports]:
            fix = "Use 'gates', or let a technology take the import and make that the member."
            document.error((*key, "choose"), f"counts capacity, which the import {listed(bought)} has not", fix)
        elif links and len(links) < len(group.members):
            document.error((*key, "choose"), "mixes networks with plants", "Make a group of each.")
        elif links and written_keys(document, key) & {"force", "forbid"}:
            document.error(key, "can force or forbid plants only", "List each network's own 'links' instead.")
        elif group.choose >= len(set(group.members)):
            document.error((*key, "choose"), "lets every member stand", "Lower it, or add a member.")
        _forced(case, document, key, group)


def _forced(case: Case, document: Document, key: Key, group: Group) -> None:
    assets = {name: asset for (_, name), asset in case.assets().items()}
    for field in ("force", "forbid"):
        for member in getattr(group, field).keys() - set(group.members):
            document.error((*key, field, member), "is not one of the members", suggest(member, group.members))
    for member in (name for name in group.members if name in assets and assets[name].regions is not None):
        allowed = set(assets[member].regions or ())
        if not allowed:
            document.error(key, f"leaves '{member}' no region", "Remove it from the case instead.")
        elif closed := [region for region in group.force.get(member, ()) if region not in allowed]:
            fix = "Add them to its 'regions', and take them out of 'forbid'."
            document.error((*key, "force", member), f"'{member}' may not stand in {listed(closed)}", fix)


def check_standing_choices(case: Case, inputs: xr.Dataset, document: Document) -> None:
    """Report existing plant that breaks or settles a choice, and an asset whose size nothing hints at."""
    if not (uses(inputs).choices or uses(inputs).fixed_losses):
        return
    is_unknown = has_assumed_limit(inputs).any("place") & (assumed_limit(inputs) == 0)
    for key in (key for key in case.assets() if key[1] in inputs["asset"].values[is_unknown.values]):
        document.error(key, "needs 'max_capacity', since the case has no demand to size it by", "Add it.")
    closing = {name for (_, name), asset in case.assets().items() if asset.retire_early}
    closing.update(*(asset.replaces for asset in case.assets().values()))
    stays = ((inputs["existing"] > 0) & ~inputs["asset"].isin(list(closing))) * xr.ones_like(inputs["year"])
    for name, group in case.groups.items():
        if group.choose is None:
            continue
        members = inputs["group_has_asset"].sel(group=name)
        count, rivals = (stays * members).sum("asset"), (inputs["allowed"] & members).sum("asset")
        fix = "Give the existing plant 'retire_early: true', so that it may make way."
        if (over := (count > group.choose).any("year").values).any():
            where = listed(inputs["place"].values[over])
            document.error(("groups", name, "choose"), f"is exceeded by what exists in {where}", fix)
        elif (full := np.asarray((count == group.choose).all("year") & (rivals > group.choose))).any():
            where = listed(inputs["place"].values[full])
            document.warn(("groups", name, "choose"), f"is used up for good by what exists in {where}", fix)
