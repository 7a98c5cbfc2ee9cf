"""Inputs of the limits on the accounts, and of groups."""

import numpy as np

from uie_cli.case.inputs.builder import Builder
from uie_cli.case.schema.limits import LIMITS, SELF_SUPPLY, Group

GROUP_LIMITS = ("min_capacity", "max_capacity", "max_build", "max_energy", "min_share", "max_share")
"""The keys of a group that each become the input `group_KEY`."""


def add_limits(builder: Builder) -> None:
    """Add the inputs for the section `limits`."""
    limits = builder.case.limits
    for key in LIMITS:
        written = getattr(limits, key)
        # A limit on the whole horizon cannot vary, so it is a number in the case and not among the values.
        limit = builder.value(("limits", key), written if isinstance(written, float) else np.inf)
        builder.add_varying(f"{key}_limit", [limit])
    if limits.unserved:
        caps = [builder.value(("limits", "unserved", name), np.inf) for name in builder.case.carriers]
        builder.add_varying("unserved_limit", caps)
    for account in limits.below_reference:
        builder.add_varying(f"{account}_below_reference", [builder.value(("limits", "below_reference", account))])


def add_groups(builder: Builder) -> None:
    """Add the inputs for groups of assets and imports."""
    kinds = _write_self_supply_as_groups(builder)
    if not builder.case.groups:
        return
    builder.label(group=builder.case.groups)
    groups = builder.case.groups.values()
    for dim in ("asset", "imports"):
        names_as_written = [builder.catalogue.get(name, name) for name in builder.coords[dim]]
        builder.add(f"group_has_{dim}", [[name in group.members for name in names_as_written] for group in groups])
    builder.add("group_carrier", [group.carrier or "" for group in groups])
    for key in GROUP_LIMITS:
        builder.copy(f"group_{key}", key)
    if any(group.choose for group in groups):
        builder.add("group_choose", [group.choose or np.inf for group in groups])
    if any(kinds):
        builder.add("group_kind", kinds)


def _write_self_supply_as_groups(builder: Builder) -> list[str]:
    """Give the builder's case a group of all plants and stores, with a least share, for each limit on self-supply.

    Return the kind of each group: the key of its limit, or '' for one of the case's own.
    """
    case = builder.case
    groups = dict(case.groups)
    kinds = [""] * len(groups)
    members = [builder.catalogue.get(name, name) for name in (*case.technologies, *case.storage)]
    for kind in SELF_SUPPLY:
        for carrier in getattr(case.limits, kind):
            name = f"limits.{kind}.{carrier}"
            groups[name] = Group.model_construct(members=members, carrier=carrier)
            kinds.append(kind)
            builder.values["groups", name, "min_share"] = builder.values["limits", kind, carrier]
    builder.case = case.model_copy(update={"groups": groups})
    return kinds
