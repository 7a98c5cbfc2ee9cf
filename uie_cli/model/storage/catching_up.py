"""After an outage of some hours, fleets and flexible demand catch up.

An outage that starts in some step finds the load as the calm season, in which nothing is out, has it. What the load
goes without is made up in the calm season, as far as that has room and time for it. A load's gain is what charging
and feeding back add to its level in a step.
"""

import numpy as np
import xarray as xr

from uie_cli.case.features import uses
from uie_cli.model.core.constraints import Role, declare
from uie_cli.model.core.expressions import Product, bare, for_subset, previous_step, sum_by
from uie_cli.model.core.pairs import Pairs
from uie_cli.model.core.system import SEASONS, System
from uie_cli.model.storage.flexible_loads import is_load
from uie_cli.model.storage.outages import OutageSpan, is_calm_season, is_timed_outage, require_repaid

REPAID = declare("repaid", Role.OPERATION, "What a load goes without in outages is made up between them.")
SPARE_LEVEL = declare("spare_level", Role.OPERATION, "A load can spare no more than it holds above its lowest level.")
SPARE_TIME = declare("spare_time", Role.OPERATION, "A load can spare no more than it could make up in time.")
FALLING_BEHIND = declare("falling_behind", Role.OPERATION, "What a load goes without beyond what it can spare is lost.")
LOST_TRIPS = declare("lost_trips", Role.OPERATION, "Charge that is lost in an outage counts as missed driving.")


def add_catching_up(system: System, stores: Pairs) -> list[Product]:
    """Add a credit on the level of each flexible load and fleet, and return it as a term of the stores' balance.

    The credit is above 0 in an outage, and below 0 in the calm season, which so repays it.
    """
    inputs = system.inputs
    loads = stores.subset("lagging", is_load(inputs, stores))
    if not uses(inputs).timed_outages or not len(loads):
        return []
    # The solver's presolve needs finite lower bounds. No step repays more than it can gain and the level can fall.
    highest_level = bare(loads.take(inputs["highest_level"]))
    largest_fall = highest_level.max(set(highest_level.dims) - {loads.dim}) - bare(loads.take(inputs["lowest_level"]))
    most_repaid = xr.DataArray(_most_gain(inputs, loads) + largest_fall)
    credit = system.add_variable(
        "credit", loads, lower=-most_repaid * is_calm_season(inputs), upper=xr.where(is_timed_outage(inputs), np.inf, 0)
    )
    require_repaid(system, REPAID, loads, [(1, credit)])
    _add_spare_level(system, loads)
    outage = OutageSpan(system)
    _add_lost_charge(system, loads, outage)
    _count_lost_trips(system, loads, outage)
    return [sum_by(1, credit, loads.at[stores.dim], stores)]


def _gain(system: System, loads: Pairs) -> list[Product]:
    """Return what charging and feeding back add to the level in a step."""
    inputs = system.inputs
    step_hours = float(inputs["step_hours"])
    return [
        (bare(step_hours * loads.take(inputs["charge_efficiency"])), for_subset(system["charge"], loads)),
        (bare(-step_hours / loads.take(inputs["discharge_efficiency"])), for_subset(system["discharge"], loads)),
    ]


def _most_gain(inputs: xr.Dataset, loads: Pairs) -> xr.Variable:
    """Return what charging at full power would add to the level in a step."""
    return bare(float(inputs["step_hours"]) * loads.take(inputs["charge_efficiency"] * inputs["max_charge"]))


def _add_spare_level(system: System, loads: Pairs) -> None:
    """Add by how much the level in the calm season could be lower, with all that is due still served.

    spare_level[h] <= level[h] - lowest_level[h]
    spare_level[h-1] <= spare_level[h] + most gain[h] - (gain[h] + credit[h])

    The second row says that a lower level must be made up with the charging power that the step h has left.
    """
    inputs = system.inputs
    is_calm = is_calm_season(inputs)
    spare_level = system.add_variable("spare_level", loads, upper=xr.where(is_calm, np.inf, 0))
    terms = [
        (1, for_subset(system["level"], loads)),
        (-1, spare_level),
    ]
    system.require(SPARE_LEVEL, loads, terms, ">=", loads.take(inputs["lowest_level"]), where=is_calm)
    terms = [
        (1, previous_step(spare_level)),
        (-1, spare_level),
        (1, system["credit"]),
        *_gain(system, loads),
    ]
    system.require(SPARE_TIME, loads, terms, "<=", _most_gain(inputs, loads), where=is_calm)


def _add_lost_charge(system: System, loads: Pairs, outage: OutageSpan) -> None:
    """Add what a load falls behind by, beyond what it can spare, in an outage that starts in step s.

    lost_charge[s] >= sum over the outage of (calm gain + calm credit - gain) - calm spare_level at its end

    If the outage ends inside a step, the charging power that the calm season leaves unused in the rest of that step
    is taken off too.
    """
    inputs = system.inputs
    is_timed = is_timed_outage(inputs)
    lost_charge = system.add_variable("lost_charge", loads, upper=xr.where(is_timed, np.inf, 0))
    credit = system["credit"]
    rest_of_step = xr.Variable("season", np.ceil(outage.steps) - outage.steps)
    terms: list[Product] = [
        (-1, lost_charge),
        (-1, system["spare_level"].isel(outage.at_calm_end)),
        (outage.covered, credit.isel(outage.in_calm).isel(outage.from_start)),
        (rest_of_step, credit.isel(outage.at_calm_end)),
    ]
    for gain_rate, flow in _gain(system, loads):
        rate_in_outage = outage.covered * gain_rate.isel(outage.from_start, missing_dims="ignore")
        rate_after_outage = rest_of_step * gain_rate.isel(outage.at_calm_end, missing_dims="ignore")
        terms += [
            (rate_in_outage, flow.isel(outage.in_calm).isel(outage.from_start)),
            (-rate_in_outage, flow.isel(outage.from_start)),
            (rate_after_outage, flow.isel(outage.at_calm_end)),
        ]
    most_gain_after_outage = rest_of_step * _most_gain(inputs, loads).isel(outage.at_calm_end, missing_dims="ignore")
    system.require(FALLING_BEHIND, loads, terms, "<=", most_gain_after_outage, where=is_timed)


def _count_lost_trips(system: System, loads: Pairs, outage: OutageSpan) -> None:
    """Let charge be lost in an outage's season only as driving that is missed beyond that of the calm season.

    sum of lost_charge / steps of an outage <= sum of step_hours * (missed_driving - calm missed_driving)

    Both sums are over the steps of the season. A load that may miss no driving can lose nothing.
    """
    inputs = system.inputs
    outages_per_step = xr.Variable("season", 1 / np.where(outage.steps > 0, outage.steps, 1))
    terms: list[Product] = [(outages_per_step, system["lost_charge"])]
    if "missed_driving" in system.decisions:
        step_hours = float(inputs["step_hours"])
        missed_driving = system.variable_for("missed_driving", loads)
        terms += [
            (-step_hours, missed_driving),
            (step_hours, missed_driving.isel(outage.in_calm)),
        ]
    system.require(LOST_TRIPS, loads, terms, "<=", dims=SEASONS, where=is_timed_outage(inputs))
