"""The sums over a calendar year to which both the houses and the hubs add: accounts, groups' supply and renovations."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from uie_cli.case.derived.renovations import begun
from uie_cli.case.derived.town import TownParts
from uie_cli.case.features import uses
from uie_cli.model.economics.accounts import year_weight
from uie_cli.planning.goal import Weights
from uie_cli.planning.town.steps import Steps
from uie_cli.planning.town.supplies import Supply
from uie_cli.registry import get, has
from uie_cli.registry.accounts import ANNUAL_ACCOUNTS
from uie_cli.solver.problem import Floats

NOISE = 1e-14
RENOVATIONS = "max_renovations"
"""The rule of the one sum that is a count, and is over a whole model year."""


@dataclass(frozen=True)
class Tally:
    """One such sum."""

    amounts: Floats
    """What each house adds, over (house, supply, year)."""
    account: str = ""
    rule: str = ""
    """For a group or for RENOVATIONS, the name of the constraint."""
    group: int = 0


def tallies_of(steps: Steps, parts: TownParts, supplies: list[Supply], objective: Weights) -> list[Tally]:
    """Return the sums that are limited or minimised."""
    inputs = steps.inputs
    tallies = []
    for account in (*ANNUAL_ACCOUNTS, "revenue"):
        limits = [] if account == "revenue" else [inputs[f"{account}_limit"], inputs[f"total_{account}_limit"]]
        if account in objective or any(np.isfinite(limit).any() for limit in limits):
            tallies.append(Tally(np.stack([supply.accounts[account] for supply in supplies], axis=1), account))
    for group in range(inputs.sizes.get("group", 0)):
        if inputs["group_carrier"].values[group]:
            tallies += _of_a_group(steps, parts, supplies, group)
    if uses(inputs).renovation_rate:
        made = np.array([begun(supply.variant.renovated).sum(axis=0) for supply in supplies], dtype=float)
        tallies.append(Tally(np.broadcast_to(made, (len(parts.houses), *made.shape)), rule=RENOVATIONS))
    return [tally for tally in tallies if tally.amounts.any()]


def _of_a_group(steps: Steps, parts: TownParts, supplies: list[Supply], position: int) -> list[Tally]:
    """Return what the houses add to the rows of a group, as `model/limits/shares.py` writes them."""
    inputs = steps.inputs
    group = inputs.isel(group=position)
    carrier = group["group_carrier"].item()
    by_members = np.zeros((len(parts.houses), len(supplies), steps.years))
    by_all = np.zeros(by_members.shape)
    for number, supply in enumerate(supplies):
        flows = [
            (flow, group["group_has_imports"].values[imports])
            for imports, flow in supply.imported.items()
            if inputs["import_carrier"].values[imports] == carrier
        ]
        if supply.asset is not None and inputs["carrier"].values[parts.carrier] == carrier:
            flows.append((supply.output, group["group_has_asset"].values[supply.asset]))
        for flow, is_member in flows:
            by_all[:, number] += steps.energy(flow)
            by_members[:, number] += steps.energy(flow) * is_member

    least = group["group_min_share"].values
    most = group["group_max_share"].values
    is_of_own_supply = uses(inputs).self_supply and group["group_kind"].item() == "self_consumption"
    amounts = {
        "group_max_energy": by_members * np.isfinite(group["group_max_energy"].values),
        "group_min_share": (least * (by_members if is_of_own_supply else by_all) - by_members) * (least > 0),
        "group_max_share": (by_members - most * by_all) * (most < 1),
    }
    return [Tally(amount, rule=rule, group=position) for rule, amount in amounts.items()]


def with_limits_left(inputs: xr.Dataset, money: float, used: list[tuple[Tally, Floats]]) -> xr.Dataset:
    """Return inputs whose limits are what the houses and pipes leave of them.

    `money` is what those cost, and `used` has each tally with its sum in each year.
    """
    return inputs.assign(_limits_left(inputs, money, used))


def keeps_limits(inputs: xr.Dataset, money: float, used: list[tuple[Tally, Floats]]) -> bool:
    """Tell whether the houses and pipes of a town without hubs keep its limits. The arguments are as above."""
    noise = NOISE * max([abs(money), *(abs(by_year).max() for _, by_year in used)])
    return all((left >= -noise).all() for left in _limits_left(inputs, money, used).values())


def _limits_left(inputs: xr.Dataset, money: float, used: list[tuple[Tally, Floats]]) -> dict[str, xr.Variable]:
    left = {"total_cost_limit": inputs["total_cost_limit"].variable - money}
    for tally, by_year in used:
        amount = xr.Variable("year", by_year)
        if tally.account in ANNUAL_ACCOUNTS:
            total = float(year_weight(inputs, tally.account).values @ by_year)
            left[f"{tally.account}_limit"] = inputs[f"{tally.account}_limit"].variable - amount
            left[f"total_{tally.account}_limit"] = inputs[f"total_{tally.account}_limit"].variable - total
        elif tally.rule == RENOVATIONS:
            left[RENOVATIONS] = inputs[RENOVATIONS].variable - amount
        elif tally.rule:
            name = tally.rule if tally.rule == "group_max_energy" else f"{tally.rule}_allowance"
            so_far = left.get(name, inputs[name].variable if has(inputs, name) else get(inputs, name))
            is_this_group = xr.Variable("group", np.arange(inputs.sizes["group"]) == tally.group)
            left[name] = (so_far - is_this_group * amount).transpose("group", "year")
    for name, limit in left.items():
        limit.attrs = inputs[name].attrs if has(inputs, name) else {}
    return left
