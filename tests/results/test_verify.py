"""Each output of each kind of result is altered in turn. `verify` must fail, unless the manual says why it cannot."""

import json
import re
import warnings
from fnmatch import fnmatch

import numpy as np
import pytest
from feature_cases import GAS_STREETS, LOAD_LEVELS, TWO_STREETS, VENDOR, feature
from helpers import ROOT, SMALL, load, merged, written

from uie_cli import api
from uie_cli.registry.results import LAYOUT, SAMPLED
from uie_cli.report.page import content

pytestmark = pytest.mark.slow

MANUAL = (ROOT / "docs" / "result-file.md").read_text().partition("### What cannot be checked")[2]
LISTED = re.findall(r"`([^`]+)`", "".join(re.findall(r"(?m)^\| `[^|]+", MANUAL.partition("\n## ")[0])))
PROJECT = """time: {steps: 2, years: {2020: 4, 2024: 4}}
economics: {discount_rate: 0.05, capital: upfront}
carriers: {e: {sale_price: 9}}
demand: {e: {hour: [1, 3]}}
imports: {grid: {carrier: e, price: 12, co2: 1, water: 1}}
exports: {sale: {carrier: e, price: 1, max: 1}}
technologies: {t: {output: e, capex: 20, lifetime: 8}}
storage: {s: {carrier: e, duration: 1, capex: 1, lifetime: 8, max_capacity: 0.5}}
variants: {plain: {technologies: {t: remove}}}
reference: {variant: plain, saving: {cost: 1}}
"""
UNCERTAIN = merged(
    VENDOR,
    """imports: {grid: {carrier: e, price: 6, co2: 1, max: 2}}
variants: {plain: {technologies: {t: remove}, imports: {grid: {max: 4}}}}
reference: {variant: plain, saving: {cost: 1}}
""",
)
DAYS = """time: {steps: 6, step_hours: 12, typical_days: 2}
carriers: {e: }
demand: {e: {hour: [1, 2, 1, 3, 5, 4]}}
technologies: {t: {output: e, capex: 1, lifetime: 1}}
"""
ROLLING = """time: {steps: 4}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 2, 3, 9]}, max: {hour: [2, 2, 0.5, 2]}}}
storage: {s: {carrier: e, duration: 1, existing: [{capacity: 1}], carry: seasons}}
variants: {guess: {imports: {grid: {price: {hour: [9, 3, 2, 1]}, max: 2}}}}
"""
MOVABLE = """time: {steps: 4, step_hours: 6}
carriers: {e: {lost_load: 50}}
demand: {e: 1}
imports: {grid: {carrier: e, price: {hour: [1, 9, 9, 2]}}}
flexible: {f: {carrier: e, share: 0.5, hours: 6}}
fleets: {vans: {carrier: e, vehicles: 2, plugged_in: 18:00-06:00, energy: 1, charger: 0.3}}
"""
LUMPY = (SMALL / "lumpy.yaml").read_text()
FEATURES = ("stays_closed", "renewal", "carry", "pieces", "kirchhoff", "voltage_drop", "min_ratio", "outages")
FEATURES += ("critical_load", "monthly_peak", "unpaid_output", "unfed_loss", "renovation_renewed", "fluid_min")
LOAN = merged(PROJECT, "economics: {inflation: 0.02, loan: {share: 0.5, rate: 0.05, years: 1}}")
OLD_PLANT = """time: {steps: 1, years: {2020: 4, 2024: 4}}
carriers: {e: }
demand: {e: 1}
imports: {grid: {carrier: e, price: 12}}
technologies:
  priced: {output: e, capex: 20, lifetime: 8, existing: [{capacity: 1, retires: 2024}]}
  unpriced: {output: e, existing: [{capacity: 1, retires: 2022}]}
reference: do_nothing
"""
ZONES = merged(
    TWO_STREETS,
    """map: {decide_by: street}
uncertainty:
  waste: {target: imports.waste.price, outcomes: [{scale: 1, probability: 0.5}, {scale: 20, probability: 0.5}]}
""",
)
CHOICE = """time: {steps: 1}
carriers: {e: , heat: {supply_choices: [40, 60], return: 30}}
demand: {heat: 1}
sources: {air: {temperature: 0}}
imports: {grid: {carrier: e, price: 1}}
technologies: {pump: {input: e, output: heat, source: air, carnot: 0.5, capex: 1, lifetime: 1}}
"""
MEANS = merged(
    TWO_STREETS,
    """time: {steps: 3, load_levels: 2}
imports: {grid: {price: {hour: [9, 10, 11]}}}
storage: {tank: {carrier: water, capex: 1, duration: 1, lifetime: 10, regions: sites}}
""",
)
KINDS = {
    "old plant": (api.solve, OLD_PLANT, {}),
    "project": (api.solve, PROJECT, {}),
    **{name: (api.solve, feature(name)[1], {}) for name in FEATURES},
    "loan": (api.solve, LOAN, {}),
    "movable": (api.solve, MOVABLE, {}),
    "mains": (api.solve, GAS_STREETS, {}),
    "days": (api.solve, DAYS, {}),
    "levels": (api.solve, LOAD_LEVELS, {}),
    "choice": (api.solve, CHOICE, {}),
    "means": (api.solve, MEANS, {}),
    "foresight": (api.solve, PROJECT, {"foresight": 1}),
    "dispatch": (api.dispatch, ROLLING, {"horizon": 2, "step": 2, "forecast": "guess"}),
    "stochastic": (api.stochastic, UNCERTAIN, {"values": True}),
    "zones": (api.stochastic, ZONES, {"values": True}),
    "evaluate": (api.evaluate, UNCERTAIN, {"samples": 20, "target": "saving"}),
    "robust": (api.robust, UNCERTAIN, {"samples": 20, "search_samples": 10, "rounds": 1}),
    "front": (api.pareto, LUMPY, {"points": 3}),
    "own weights": (api.pareto, LUMPY, {"points": 3, "compromise": {"cost": 1, "co2": 3}}),
    "sweep": (api.sweep, LUMPY, {"vary": ["imports.grid.price=5", "imports.grid.max=0"], "hold_design": True}),
    "alternatives": (api.alternatives, LUMPY, {"count": 2}),
}
FROM_THE_CASE = {*load(PROJECT).inputs.attrs, "scenarios", "result_format", "dates"}
STUDIES = ("front", "own weights", "sweep", "alternatives")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Each kind as it comes back from its file."""
    pytest.importorskip("pandapower")
    folder, found = tmp_path_factory.mktemp("results"), {}
    with warnings.catch_warnings(action="ignore", category=api.CaseWarning):
        for kind, (study, case, options) in KINDS.items():
            study(written(folder, case), out=folder / f"{kind}.nc", **options)
            found[kind] = api.open_result(folder / f"{kind}.nc")
    return found


def outputs(result):
    """The variables and attributes that do not come from the case."""
    variables = [name for name, array in result.data_vars.items() if array.attrs.get("role") != "input" and array.size]
    return [*variables, *(name for name in result.attrs if name not in FROM_THE_CASE)]


def altered(result, name):
    """The result with one entry of the output changed: for numbers the largest, or a NaN if there is no other."""
    if name not in result:
        return result.assign_attrs({name: f"{result.attrs[name]}0"[1:]})
    values = result[name].values.astype(object if result[name].dtype.kind in "OU" else result[name].dtype)
    if values.dtype.kind == "O":
        values.flat[0] = f"{values.flat[0]}?"
    elif values.dtype.kind == "b":
        values.flat[0] = not values.flat[0]
    elif values.dtype.kind == "i":
        values.flat[abs(values).argmax()] -= 1
    else:
        k = np.where(np.isfinite(values), abs(values), -1).argmax()
        values.flat[k] = 1.01 * values.flat[k] + np.copysign(0.01, values.flat[k]) if np.isfinite(values.flat[k]) else 1
    return result.assign({name: result[name].copy(data=values)})


def is_listed(name):
    return any(fnmatch(name, pattern) for pattern in LISTED)


@pytest.mark.parametrize("kind", KINDS)
def test_an_altered_output_fails_or_is_listed(results, kind):
    """To save time, a design's variable is tried only in the first kind of result that has it."""
    result, earlier = results[kind], [results[other] for other in list(KINDS)[: list(KINDS).index(kind)]]
    assert api.verify(result) == []
    known = {name for other in earlier if "sample" not in other.dims for name in outputs(other)}
    names = [
        name
        for name in outputs(result)
        if name not in known
        or "sample" in result.dims
        or (kind in STUDIES and (name not in LAYOUT or name in ("cost", "status", "gap", "payback")))
    ]
    assert names
    assert [name for name in names if not is_listed(name) and not api.verify(altered(result, name))] == []


def test_every_output_is_tried_and_the_list_has_no_others(results):
    tried = {name for result in results.values() for name in outputs(result)}
    assert (LAYOUT | SAMPLED).keys() - tried == set(), "add a case that has it to KINDS"
    assert [pattern for pattern in LISTED if not any(fnmatch(name, pattern) for name in tried)] == []


@pytest.mark.parametrize(
    ("kind", "name", "value", "words"),
    [
        ("project", "payback", np.nan, "payback"),
        ("project", "irr", np.nan, "irr"),
        ("project", "minimize", "water", "weights"),
        ("project", "minimize", "weighted", "two accounts"),
        ("project", "price_method", "none: the run ended", "marginal_price"),
        ("project", "total_co2_limit_price", 5, "total_co2_limit_price"),
        ("days", "typical_bound", 1e9, "typical_bound"),
        ("foresight", "foresight_objective", -1e9, "foresight_objective"),
        ("dispatch", "foresight_objective", 1, "foresight_objective"),
        ("dispatch", "foresight_bound", 1e9, "foresight_bound"),
        ("stochastic", "value_error", -1, "value_error"),
        ("stochastic", "deterministic_fails", 0.1, "deterministic_expected"),
        ("stochastic", "deterministic_expected", 99, "value_of_stochastic_solution"),
        ("stochastic", "scenario_best_objective", 1, "value_of_perfect_information"),
        ("evaluate", "is_served", False, "short of nothing"),
        ("front", "is_compromise", [True, False, False], "is_compromise"),
        ("own weights", "is_compromise", [True, False, False], "is_compromise"),
        ("sweep", "status", "optimal", "has no design"),
        ("sweep", "cost", 1.0, "has no design"),
        ("alternatives", "least_capacity", 1e9, "least_capacity"),
        ("alternatives", "least_capacity_bound", 1e9, "least_capacity_bound"),
        ("alternatives", "most_capacity", -1, "most_capacity"),
        ("alternatives", "most_capacity_bound", -1, "most_capacity_bound"),
    ],
)
def test_a_plausible_value_that_contradicts_the_file_fails(results, kind, name, value, words):
    variable = results[kind][name]
    spoilt = results[kind].assign({name: variable.copy(data=np.broadcast_to(value, variable.shape))})
    assert words in " ".join(api.verify(spoilt))


def test_attributes_and_labels_that_contradict_the_file_fail(results):
    front, project = results["front"], results["project"]
    for spoilt, words in (
        (front.assign_attrs(compromise="knee: cost 0.9, co2 0.1"), "compromise"),
        (front.assign_attrs(objectives="co2,cost"), "minimize"),
        (front.isel(point=[0, 0, 2]).assign_coords(point=[1, 2, 3]), "as good in every objective"),
        (front.assign_coords(point=[3, 2, 1]), "point: "),
        (project.assign(cost=project["cost"].assign_attrs(units="kEUR")), "the unit of cost"),
        (project.assign_attrs(power_unit="kW"), "the unit of capacity"),
        (project.drop_vars("irr_timing"), "incomplete"),
        (results["evaluate"].assign_coords(end=["high", "low"]), "end: "),
    ):
        assert words in " ".join(api.verify(spoilt))


def test_a_run_that_claims_to_hold_the_first_design_must(here):
    sweep = api.sweep(SMALL / "lumpy.yaml", vary={"imports.grid.price": [1000]})
    sweep["design_held"].values[1] = True
    assert "not that of the first run" in " ".join(api.verify(sweep))


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_a_report_that_says_what_is_built(results, kind):
    page = json.loads(json.dumps(content(results[kind]), allow_nan=False))
    assert page["warning"] == ""
    assert all(re.search("(?i)build|existing plant", f"{own['answer']} {own['lines']}") for own in page["designs"])
