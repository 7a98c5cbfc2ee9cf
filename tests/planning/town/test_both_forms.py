"""The compact form of a town against its full form, which finds the very optimum of a small one.

`TOWN_SEEDS=0:60 pytest tests/planning/town/test_both_forms.py` tries further towns.
"""

import math
import os

import pytest
from helpers import load, merged
from random_towns import FEATURES, random_town

from uie_cli.planning.design import find_design
from uie_cli.planning.formulation.held import design_of
from uie_cli.planning.goal import Goal, Request
from uie_cli.planning.town import means
from uie_cli.solver.options import Options
from uie_cli.solver.progress import Progress

TOWNS = [
    ["load levels", "old boilers", "late network", "hourly prices", "carbon price", "tax", "booster",
     "renovations", "hot water"],
    ["new boilers", "units", "up front", "a plant's fixed cost", "falling demand", "old pipe"],
    ["closing heat pumps", "falling prices", "co2 cap", "least share", "household power",
     "renovation rate", "renovated works"],
    ["load levels", "tank", "waste heat", "installations", "some connect", "connections"],
    ["gas mains", "zones", "narrow pipes", "trench"],
]  # fmt: skip
FURTHER = range(*map(int, os.environ.get("TOWN_SEEDS", "0:0").split(":")))
EXACT = 2e-5


def solved_by(strategy, inputs, gap=1e-6, **goal):
    return find_design(Request(inputs, Goal(**goal), Options(gap=gap, strategy=strategy, prices=False), Progress()))


def both_forms(seed, features, has_loops, monkeypatch):
    """Return the inputs for the compact form, and those with all steps for the full one."""
    monkeypatch.setattr(means, "MOST_LEVELS", 2)  # so that the four steps are stored as means
    case, files, _ = random_town(seed, features, has_loops)
    in_all_steps = merged(case, "time: {load_levels: remove}", strict=False)
    return load(case, files).inputs, load(in_all_steps, files).inputs


def test_the_towns_have_every_feature():
    assert {name for features in TOWNS for name in features} == set(FEATURES)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "features"), [*enumerate(TOWNS), *((seed, None) for seed in FURTHER)])
def test_the_optimum_lies_between_bound_and_design_and_each_design_costs_the_same_in_the_other_form(
    seed, features, monkeypatch
):
    inputs, in_all_steps = both_forms(seed, features, None, monkeypatch)
    full = solved_by("direct", in_all_steps)
    town = solved_by("town", inputs, gap=0.01)
    if full.result is None:
        assert features is None and town.result is None
        return
    bound = town.bound if town.bound > -math.inf else town.result["levels_bound"].item()
    assert bound <= full.value * (1 + EXACT)
    assert town.value >= full.value * (1 - EXACT)
    assert town.value <= full.value * 1.1
    is_laid = town.result["built"].sel(asset="pipe", place=town.result["link"].values).sum("year") > 0
    sent = town.result["sent_forward"] + town.result["sent_back"]
    carried = sent.sum(set(sent.dims) - {"link"})
    assert (carried.values[is_laid.values] > 0).all()
    held_in_full = solved_by("direct", in_all_steps, design=design_of(town.result))
    assert held_in_full.value == pytest.approx(town.value, rel=EXACT)
    held_in_compact = solved_by("town", inputs, design=design_of(full.result))
    assert held_in_compact.value == pytest.approx(full.value, rel=EXACT)
    assert held_in_compact.result["co2"] == pytest.approx(full.result["co2"].item(), rel=1e-3)


@pytest.mark.slow
def test_on_a_tree_with_one_source_the_compact_form_proves_the_optimum(monkeypatch):
    inputs, in_all_steps = both_forms(2, ["old boilers", "installations", "carbon price"], False, monkeypatch)
    optimum = solved_by("direct", in_all_steps)
    town = solved_by("town", inputs, gap=5e-4)
    assert optimum.result["capacity"].sel(asset="station").any()
    assert town.status == "optimal"
    assert town.value == pytest.approx(optimum.value, rel=EXACT)
