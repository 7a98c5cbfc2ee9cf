"""Either-or choices: where members are forced or forbidden, and how large an asset without a limit is taken to get."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.connections import counted_connections
from uie_cli.case.derived.headroom import MARGIN, assumed_power, district_peak
from uie_cli.case.features import uses
from uie_cli.case.schema import ASSET_SECTIONS, Case
from uie_cli.registry import get_or


def with_forced_choices(case: Case) -> Case:
    """Return the case with each asset's `regions` narrowed by the groups' `force` and `forbid`.

    An asset that is left without a region, does not exist and is forced nowhere loses its `capex` instead, so that
    it is never built.
    """
    barred = _barred_regions(case)
    sections = {section: dict(getattr(case, section)) for section in ASSET_SECTIONS}
    for (section, name), asset in case.assets().items():
        if not barred.get(name):
            continue
        regions = [region for region in asset.regions or case.regions if region not in barred[name]]
        is_forced = any(name in group.force for group in case.groups.values())
        if regions or asset.existing or is_forced:
            sections[section][name] = asset.model_copy(update={"regions": regions})
        else:
            sections[section][name] = asset.model_copy(update={"capex": None})
    return case.model_copy(update=sections)


def _barred_regions(case: Case) -> dict[str, set[str]]:
    """Return for each member of a group the regions where it is forbidden, or where only other members are forced."""
    barred: dict[str, set[str]] = {}
    for group in case.groups.values():
        forced_regions = set().union(*group.force.values())
        for member in group.members:
            forced_for_others = forced_regions - set(group.force.get(member, ()))
            barred.setdefault(member, set()).update(forced_for_others, group.forbid.get(member, ()))
    return barred


def assumed_limit(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by asset, a capacity far above any that the district could use."""

    def highest(name: str) -> xr.DataArray:
        values = get_or(inputs, name, 0 * inputs["unit_size"])
        return values.reduce(np.max, set(values.dims) - {"asset"}, initial=0)

    district = assumed_power(inputs, district_peak(inputs, inputs["import_max"], "imports"))
    asked = float(inputs["group_min_capacity"].max()) if uses(inputs).groups else 0.0
    return district + MARGIN * (highest("existing") + highest("min_capacity") + inputs["unit_size"] + asked)


def has_assumed_limit(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by asset and place, whether `assumed_limit` stands in for a `max_capacity`.

    The model needs a limit wherever it switches an asset on or off: in a choice, for a link's fixed loss, and to count
    connections.
    """
    features = uses(inputs)
    is_unlimited = inputs["allowed"] & inputs["buildable"] & np.isinf(inputs["max_capacity"])
    switched = xr.zeros_like(inputs["allowed"])
    if features.choices:
        switched = switched | (inputs["group_has_asset"] & is_contested(inputs)).any("group")
    if features.fixed_losses:
        switched = switched | (inputs["fixed_loss"] != 0).any(set(inputs["fixed_loss"].dims) - {"asset"})
    if features.max_connections:
        switched = switched | is_counted_connection(inputs)
    return (switched & is_unlimited).any(set(is_unlimited.dims) - {"asset", "place"})


def most_capacity(inputs: xr.Dataset) -> xr.DataArray:
    """Return each asset's largest capacity, with an assumed limit where a switch needs one and the case has none."""
    most = inputs["max_capacity"].where(inputs["buildable"], inputs["existing"])
    features = uses(inputs)
    if features.choices or features.fixed_losses or features.max_connections:
        is_assumed = has_assumed_limit(inputs) & np.isinf(most)
        most = most.where(~is_assumed, assumed_limit(inputs))
    return most


def is_contested(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by group and place, whether more members are allowed there than may be chosen."""
    return (inputs["group_has_asset"] & inputs["allowed"]).sum("asset") > inputs["group_choose"]


def is_counted_connection(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by asset and place, whether a plant counts against some network's `max_connections`."""
    in_regions = counted_connections(inputs).any(axis=0)
    return xr.DataArray(np.pad(in_regions, [(0, 0), (0, inputs.sizes["link"])]), dims=("asset", "place"))
