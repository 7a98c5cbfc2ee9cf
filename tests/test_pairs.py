"""Identities of money and energy, on seeded cases in which every pair of features meets.

A few of the cases run here. PAIR_SEEDS=0:2000 runs more, and the first 125 or so hold every pair.
"""

import itertools
import json
import math
import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest
from helpers import merged, uie, written
from pair_cases import all_pairs, covering, features_of, pair_case

from uie_cli import api
from uie_cli.case.load import load_case
from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.prepare import prepared
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

pytestmark = pytest.mark.slow
QUICK_SEEDS = (1, 2, 7, 22, 41)
"""Each has a design, and is quick to run with it held. A new feature draws other cases, so try them again."""
SEEDS = range(*map(int, os.environ["PAIR_SEEDS"].split(":"))) if "PAIR_SEEDS" in os.environ else QUICK_SEEDS
SECONDS = 300 if SEEDS == QUICK_SEEDS else 20
SPLITS = {
    "one model year": {2030: 3, 2033: 17},
    "two model years": {2030: 5, 2035: 1, 2036: 19},
}
"""Each split comes before any life ends, so that the new model year has the same plant."""
CHANGING = {"growing prices", "premium", "least bill", "co2 budget"}
"""With these features the best operation differs between calendar years, and so a further model year may save."""
READ_ONCE = {"rising carbon price", "trends"}
"""These have a value that is read at each model year."""
APPROXIMATE = {"typical days", "load levels", "grids", "ac on a base", "outages", "borefield"}
"""With these features two ways to the same design may end a little apart."""


@dataclass
class Subject:
    seed: int
    folder: Path

    def __post_init__(self):
        self.features = set(features_of(self.seed))
        self.case, self.tables = pair_case(self.seed)

    def file(self, *changes):
        return written(self.folder, merged(self.case, *changes, strict=False), self.tables)

    @cached_property
    def answer(self):
        """The JSON of the command. The identities hold for any design, so a rough one will do."""
        options = ["--gap", 0.2, "--time-limit", SECONDS, "--json", "--out", self.folder / "result.nc"]
        return json.loads(uie("solve", self.file(), *options).stdout)

    @cached_property
    def result(self):
        if self.answer["status"] == "infeasible" and self.seed not in QUICK_SEEDS:
            pytest.skip("the limits that were drawn cannot all be kept")
        assert self.answer["status"] in ("optimal", "feasible"), self.answer
        return api.open_result(self.folder / "result.nc")

    @cached_property
    def design_with_idle_plant(self):
        design = design_of(self.result).copy(deep=True)
        design["built"].loc[{"asset": "idle", "place": "site" if "one site" in self.features else "b"}] = 1
        return design

    @cached_property
    def with_idle_plant(self):
        return self.held(self.design_with_idle_plant)

    def held(self, design, *changes):
        inputs = prepared(load_case(self.file({"reference": "remove"}, *changes)), Progress())
        options = Options(gap=0.02, time_limit=SECONDS, prices=False)
        outcome = find_design(Request(inputs, Goal(design=design), options, Progress()))
        if outcome.seconds >= SECONDS and self.seed not in QUICK_SEEDS:
            pytest.skip("the operation is too hard for a short run")
        assert outcome.status in ("optimal", "feasible")
        return outcome.result


def seeds_with(*features):
    return [seed for seed in SEEDS if set(features) & set(features_of(seed))]


@pytest.fixture(scope="module")
def subject(request, tmp_path_factory):
    return Subject(request.param, tmp_path_factory.mktemp("pair"))


def on_cases(seeds):
    return pytest.mark.parametrize("subject", seeds, indirect=True)


def test_every_pair_of_features_meets_in_a_case():
    met = {frozenset(pair) for features in covering(0) for pair in itertools.combinations(features, 2)}
    assert met == set(all_pairs())


@on_cases(SEEDS)
def test_the_audit_finds_the_same_figures_in_the_stored_result(subject):
    assert api.verify(subject.result) == []


@on_cases(SEEDS)
def test_capacity_that_never_runs_never_lowers_the_cost(subject):
    assert subject.result["built"].sel(asset="idle").sum() == pytest.approx(0, abs=1e-6)
    assert subject.with_idle_plant["costs"].sel(item="idle").sum() > 0


@on_cases(seeds_with(*SPLITS))
def test_splitting_a_model_year_changes_nothing_for_a_held_design(subject):
    (years,) = (SPLITS[name] for name in subject.features & set(SPLITS))
    design = subject.design_with_idle_plant
    longer = design.reindex(year=list(years), method="ffill")
    for name in ("built", "built_energy"):
        longer[name] = design[name].reindex(year=list(years), fill_value=0)
    whole = subject.with_idle_plant
    split = subject.held(longer, {"time": {"years": "remove"}}, {"time": {"years": years}})

    capital = {"kind": ["capital", "installation", "renewal", "salvage", "fixed_om"]}
    before, after = (result["costs"].reindex(capital).sum(("kind", "year")).values for result in (whole, split))
    assert after == pytest.approx(before, rel=1e-6, abs=1e-3)
    gaps = [result["gap"].item() for result in (whole, split)]
    share = sum(filter(math.isfinite, gaps)) + (2e-3 if subject.features & APPROXIMATE else 1e-5)
    saved = whole["cost"].item() - split["cost"].item()
    if not subject.features & READ_ONCE:
        assert saved >= -share * abs(whole["cost"].item())
        assert saved <= share * abs(whole["cost"].item()) or subject.features & CHANGING


# The feature "reference" puts another variant in the place of doing nothing, and "ageing" calls for a renewal.
@on_cases([seed for seed in seeds_with("doing nothing") if not {"reference", "ageing"} & set(features_of(seed))])
def test_doing_nothing_invests_nothing(subject):
    assert subject.result["reference_investment"].item() == 0


@on_cases([seed for seed in seeds_with("map") if SEEDS != QUICK_SEEDS])
def test_a_choice_of_supply_is_as_good_as_any_of_its_temperatures(subject):
    own = subject.result
    supplies = [subject.case["carriers"]["water"]["supply"], 95]
    file = subject.file({"carriers": {"water": {"supply": "remove", "supply_choices": supplies}}})
    best = api.solve(file, gap=0.2, time_limit=2 * SECONDS)
    slack = 1e-6 * abs(own["objective"].item())
    assert api.verify(best) == []
    assert best["bound"].item() <= own["objective"].item() + slack
    assert best["choice_objective"].values[0] >= own["bound"].item() - slack


@on_cases(seeds_with("map"))
def test_a_network_delivers_no_more_than_it_is_fed(subject):
    last = subject.result.isel(year=-1)
    hours = last["repeats"] * last["step_hours"]
    fed = (last["flow"].sel(technology="works", carrier="water") * hours).sum().item()
    plan = subject.answer["networks"]["main pipe"]
    assert plan["delivered"] + plan["loss"] <= fed * (1 + 1e-6) + 1e-6
