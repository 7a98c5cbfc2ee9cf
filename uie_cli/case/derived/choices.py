"""Either-or choices: where members are forced or forbidden, and how large an asset without a limit is taken to get."""

import numpy as np
import xarray as xr

from uie_cli.case.derived.headroom import MARGIN, assumed_power, district_peak
from uie_cli.case.features import uses
from uie_cli.case.schema import ASSET_SECTIONS, Case


def with_forced_choices(case: Case) -> Case:
    """Return the case with each asset's `regions` narrowed by the groups' `force` and `forbid`."""
    barred: dict[str, set[str]] = {}
    for group in case.groups.values():
        for member in group.members:
            others = (regions for name, regions in group.force.items() if name != member)
            closed = set().union(*others) - set(group.force.get(member, ()))
            barred.setdefault(member, set()).update(closed, group.forbid.get(member, ()))
    sections = {section: dict(getattr(case, section)) for section in ASSET_SECTIONS}
    for (section, name), asset in case.assets().items():
        if barred.get(name):
            regions = [region for region in asset.regions or case.regions if region not in barred[name]]
            is_unused = not (regions or asset.existing or any(name in own.force for own in case.groups.values()))
            sections[section][name] = asset.model_copy(update={"capex": None} if is_unused else {"regions": regions})
    return case.model_copy(update=sections)


def assumed_limit(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by asset, a capacity far above any that the district could use."""

    def highest(name: str) -> xr.DataArray:
        values = inputs.get(name, 0 * inputs["unit_size"])
        return values.reduce(np.max, set(values.dims) - {"asset"}, initial=0)

    district = assumed_power(inputs, district_peak(inputs, inputs["import_max"], "imports"))
    asked = float(inputs["group_min_capacity"].max()) if uses(inputs).groups else 0.0
    return district + MARGIN * (highest("existing") + highest("min_capacity") + inputs["unit_size"] + asked)


def has_assumed_limit(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by asset and place, whether `assumed_limit` stands in for a `max_capacity`."""
    features, is_open = uses(inputs), inputs["allowed"] & inputs["buildable"] & np.isinf(inputs["max_capacity"])
    switched = xr.zeros_like(inputs["allowed"])
    if features.choices:
        switched = switched | (inputs["group_has_asset"] & is_contested(inputs)).any("group")
    if features.fixed_losses:
        switched = switched | (inputs["fixed_loss"] > 0).any(set(inputs["fixed_loss"].dims) - {"asset"})
    return (switched & is_open).any(set(is_open.dims) - {"asset", "place"})


def is_contested(inputs: xr.Dataset) -> xr.DataArray:
    """Return, by group and place, whether more members are allowed there than may be chosen."""
    return (inputs["group_has_asset"] & inputs["allowed"]).sum("asset") > inputs["group_choose"]
