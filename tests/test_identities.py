"""The identity tests: on seeded cases that mix all keys, each study agrees with `solve` where the two must be equal.

IDENTITY_SEEDS=9:60 runs them on further seeds.
"""

import json
import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from helpers import merged, written
from identity_cases import FIRST_SEEDS, identity_case, uncertainty

from uie_cli import api
from uie_cli.case.derived.load_levels import in_operated_levels
from uie_cli.case.features import uses
from uie_cli.case.load import load_case
from uie_cli.case.schema import Case
from uie_cli.case.schema.borefields import Borefield
from uie_cli.case.schema.walk import fields, is_section, unwrap
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Request, goal_named
from uie_cli.planning.prepare import prepared
from uie_cli.report.page import content
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::uie_cli.api.CaseWarning")]
SEEDS = range(*map(int, os.environ.get("IDENTITY_SEEDS", f"0:{FIRST_SEEDS}").split(":")))
CERTAIN = {"uncertainty": {"same": {"target": "demand.heat", "outcomes": [{"scale": 1, "probability": 1}]}}}
NOTHING = 1e-4
"""An objective of 0 t or EUR comes back with the solver's tolerance in it."""
NO_FIGURE = {"expect", "extends"}
"""Keys that say nothing of the district."""


@dataclass
class Subject:
    seed: int
    folder: Path

    def __post_init__(self):
        self.case, self.tables = identity_case(self.seed)

    def file(self, *changes):
        return written(self.folder, merged(self.case, *changes, strict=False), self.tables)

    def run(self, study, *changes, **options):
        return study(self.file(*changes), gap=1e-6, time_limit=300, **options)

    @cached_property
    def solved(self):
        return self.run(api.solve)

    def near(self, value):
        """True flows are only met within a tolerance, and so each way to them may end a little elsewhere."""
        share = 2e-3 if uses(self.solved).true_flows else 5e-6
        return pytest.approx(value, rel=share, abs=max(NOTHING, share * 1e-3 * abs(self.solved["objective"].item())))

    def assert_same(self, found, expected=None):
        expected = self.solved if expected is None else expected
        assert found["objective"].item() == self.near(expected["objective"].item())
        if expected["weights"].sel(account="cost") == 0:  # then it breaks the ties
            assert found["cost"].item() == self.near(expected["cost"].item())


@pytest.fixture(scope="module", params=SEEDS)
def subject(request, tmp_path_factory):
    return Subject(request.param, tmp_path_factory.mktemp("identity"))


def test_labels_change_no_figure_of_the_report(subject):
    labels = json.dumps({str(name): f"The {name}" for name in (*subject.solved["item"].values, "a", "b", "site")})
    plain, renamed = (content(subject.solved.assign_attrs(labels=own))["designs"][0] for own in ("{}", labels))
    assert [value for _, value, _ in plain["figures"]] == [value for _, value, _ in renamed["figures"]]
    assert [own["data"] for own in plain["hourly"]["series"]] == [own["data"] for own in renamed["hourly"]["series"]]


def test_one_scenario_equals_solve(subject):
    subject.assert_same(subject.run(api.stochastic, CERTAIN, compare=False))


def test_a_held_optimal_design_costs_what_solve_said(subject):
    best = subject.solved
    samples = subject.run(api.evaluate, CERTAIN, design=best, samples=1)
    names = {"cost": ["cost"], "npv": ["npv"], "saving": ["saving"]}.get(subject.case["objective"])
    for name in names or [subject.case["objective"], "cost"]:
        assert samples[f"sample_{name}"].item() == subject.near(best[name].item())
    assert (samples["is_served"].item(), samples["keeps_limits"].item()) == (True, True)
    sweep = subject.run(api.sweep, vary={"name": ["held"]}, hold_design=True)
    subject.assert_same(api.extract(sweep, 2))


def test_the_values_of_information_are_not_negative(subject):
    """The stochastic design is one that each scenario could have, so its own best design must be no worse."""
    result = subject.run(api.stochastic, uncertainty(subject.seed, subject.case), values=True)
    for name in ("value_of_stochastic_solution", "value_of_perfect_information"):
        assert result[name].item() >= 0 or result["objective"].item() - result[name].item() == subject.near(
            result["objective"].item()
        )
    if not uses(result).refinement:
        assert result["value_error"].item() <= 1e-5 * abs(result["objective"].item())


def test_full_foresight_equals_solve_and_less_does_no_better(subject):
    subject.assert_same(subject.run(api.solve, foresight=100))
    if subject.solved.sizes["year"] > 1:
        best, myopic = subject.solved["objective"].item(), subject.run(api.solve, foresight=1)
        assert myopic["foresight_objective"].item() == subject.near(best)
        assert max(myopic["objective"].item(), best) == subject.near(myopic["objective"].item())
        assert api.verify(myopic) == []


def test_dispatch_that_sees_all_equals_the_held_solve_and_less_does_no_better(subject):
    best, hours = subject.solved, subject.solved["step_hours"].item()
    if uses(best).outages or uses(best).true_flows:
        with pytest.raises(api.InputError, match=r"outage|physics"):
            subject.run(api.dispatch, design=best)
        return
    whole = hours * best.sizes["hour"]
    subject.assert_same(subject.run(api.dispatch, design=best, horizon=whole, step=whole))
    short = subject.run(api.dispatch, design=best, horizon=2 * hours, step=hours)
    assert short["foresight_objective"].item() == subject.near(best["objective"].item())
    assert api.verify(short) == []


def test_a_run_of_a_sweep_equals_the_solve_with_that_change(subject):
    sweep = subject.run(api.sweep, scale={"technologies.pv.capex": [0.5]})
    half = {"product": [subject.case["technologies"]["pv"]["capex"], 0.5]}
    subject.assert_same(api.extract(sweep, 2), subject.run(api.solve, {"technologies": {"pv": {"capex": half}}}))


def test_a_price_equals_a_finite_difference(subject):
    """At a kink, the price lies between the differences for less and for more demand."""
    inputs = in_operated_levels(prepared(load_case(subject.file()), Progress()))
    request = Request(inputs, goal_named("cost", inputs), Options(1e-8, 300), Progress())
    result = subject.solved if subject.case["objective"] == "cost" else find_design(request).result
    if "capacities fixed" in result["price_method"].item():
        request = request.with_goal(design=design_of(result))
    demand = inputs["demand"].broadcast_like(inputs[["carrier", "region", "year", "season", "hour"]])
    demand = demand.transpose(*result["marginal_price"].dims)
    step = demand * (np.random.default_rng(subject.seed).random(demand.shape) < 0.4) * 1e-4

    def cost(change):
        own = inputs.assign(demand=(demand + change).assign_attrs(inputs["demand"].attrs))
        if uses(inputs).renovations:  # The price is that of a unit which no renovation lowers.
            own = own.assign(hot_water=change + inputs.get("hot_water", 0))
        found = find_design(replace(request, inputs=own))
        assert found.result is not None, found.status
        return found.result["cost"].item()

    states = result.sizes["season"] // inputs.sizes["season"]
    rate, first = (
        float(inputs["discount_rate"]),
        inputs["year"] - inputs["year"][0] + (inputs.attrs["paid_at"] == "end"),
    )
    discount = (1 + rate) ** -first * (1 - (1 + rate) ** -inputs["year_span"]) / (1 - 1 / (1 + rate))
    per_power = result["marginal_price"] * result["repeats"] * result["step_hours"] * discount
    more = step.values.repeat(states, axis=step.dims.index("season"))
    priced = (per_power.values * more)[more > 0].sum()
    less, same, greater = cost(-step), result["cost"].item(), cost(step)
    room = 0.05 if uses(inputs).true_flows else 2e-3
    assert (same - less) * (1 - room) <= priced <= (greater - same) * (1 + room)


def test_other_units_change_nothing(subject):
    units = {"power": "kW", "currency": "kEUR", "co2": "kg", "water": "l"}
    rates = {"EUR": 0.001} | {
        name: float(rate) / 1000 for name, rate in subject.case["units"].get("exchange_rates", {}).items()
    }
    found, best = subject.run(api.solve, {"units": units | {"exchange_rates": rates}}), subject.solved
    factor = {"cost": 1e-3, "npv": 1e-3, "bill": 1e-3, "saving": 1}.get(subject.case["objective"], 1e3)
    assert found["objective"].item() / factor == subject.near(best["objective"].item())


def test_a_catalogue_of_one_size_equals_units_of_that_size(subject):
    plant = {"input": "gas", "output": {"heat": 0.99}, "capex": "30 EUR/kW", "lifetime": 9, "grant": 0.1}
    plant |= {"install_cost": "9000 EUR", "annual_cost": "500 EUR/year", "min_load": 0.2}
    units, catalogue = (
        subject.run(api.solve, {"technologies": {"extra": plant | sizes}})
        for sizes in ({"unit_size": "1 MW", "max_capacity": "2 MW"}, {"sizes": ["1 MW"], "max_units": 2})
    )
    subject.assert_same(catalogue, units)


def test_every_key_is_in_an_identity_test():
    used = set()
    for seed in range(FIRST_SEEDS):
        case, _ = identity_case(seed)
        used |= set(keys_in(merged(case, uncertainty(seed, case)), Case))
    assert sorted(set(keys_of(Case)) - used) == [
        "Areas.name",
        *sorted(f"Borefield.{name}" for name in fields(Borefield)),  # test_borefields.py has their identities
        *(f"Buildings.{name}" for name in ("default_storeys", "height", "leave_out", "min_footprint")),
        *(f"Buildings.{name}" for name in ("storey_height", "storeys")),
        "Carrier.supply_choices",  # a front refuses it; tests/test_pairs.py holds it to the solves of its choices
        *(f"Layer.{name}" for name in ("decimal", "encoding", "layer", "missing", "separator")),
        *(f"Lines.{name}" for name in ("from", "highways", "min_part", "name", "to", "unit")),
        "Network.file",
        "Network.generation_profile",
        "Network.load_profile",
        "Points.x",
        "Points.y",
        "Position.latitude",
        "Position.longitude",
        "Sites.at",
        "Tariff.file",
        "Technology.borefield",
        "TownMap.areas",
        "TownMap.osm",
        "TownMap.within",
        *(f"Within.{name}" for name in ("east", "latitude", "longitude", "north", "radius", "south", "west")),
    ]  # these only stand for other keys, or say how a file is read


def owner(section, name):
    """Return the key as its class declares it, so that a key of all assets counts once."""
    base = next(base for base in reversed(section.__mro__) if is_section(base) and name in fields(base))
    return f"{base.__name__}.{name}"


def keys_of(kind):
    if not is_section(kind):
        for inner in get_args(kind):
            yield from keys_of(unwrap(inner))
        return
    for name, field in fields(kind).items():
        if kind is not Case or name not in NO_FIGURE:
            yield owner(kind, name)
            yield from keys_of(unwrap(field))


def keys_in(node, kind):
    if is_section(kind) and isinstance(node, dict):
        for name, value in node.items():
            yield owner(kind, name)
            yield from keys_in(value, unwrap(fields(kind)[name]))
    elif get_args(kind) and isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from keys_in(item, unwrap(get_args(kind)[-1]))
