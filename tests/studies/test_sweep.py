from pathlib import Path

import pytest
import xarray as xr
from helpers import SMALL, answer, near, uie

from uie_cli import api

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
LUMPY = SMALL / "lumpy.yaml"


def hourly_costs(found):
    return {run["run"]: run["cost"] and round(run["cost"] / 8760, 5) for run in found["runs"]}


def test_variants_stand_beside_the_base():
    found = answer("sweep", LUMPY)
    assert hourly_costs(found) == {"as written": 100, "dear grid": 22 + 70 + 3 * 14.5, "no large plant": None}
    assert found["runs"][2]["status"] == "infeasible"
    assert xr.load_dataset("lumpy-sweep.nc")["capacity"].sel(run="dear grid", asset="c").item() == 5
    assert uie("verify", "lumpy-sweep.nc").exit_code == 0
    assert "infeasible" in uie("sweep", LUMPY).stdout


def test_factors_with_the_design_free_and_held():
    scale = ("--scale", "imports.grid.price=1.2:2:0.8")
    assert list(hourly_costs(answer("sweep", LUMPY, *scale)).values()) == [100, 22 + 8 * 12, 137]
    assert list(hourly_costs(answer("sweep", LUMPY, *scale, "--hold-design")).values()) == [100, 120, 200]


def test_a_held_design_stays_built_and_may_fall_short():
    vary = ("--vary", "imports.grid.price=1", "--vary", "technologies.c.max_capacity=0", "--vary", "imports.grid.max=1")
    found = answer("sweep", LUMPY, "--variant", "dear grid", *vary, "--hold-design")
    assert list(hourly_costs(found).values()) == [135.5, 22 + 70 + 3 * 1, None, None]


def test_what_is_odd_in_a_variant_alone_is_said_once():
    variants = "variants: {gone: {technologies: {c: null}}}"
    Path("top.yaml").write_text(f"extends: {LUMPY}\nimports: {{grid: }}\n{variants}\n")
    for command in (["check"], ["sweep", "--only", "gone"]):
        said = uie(*command, "top.yaml").stderr
        assert [said.count(f"top.yaml:{line}: ") for line in (2, 3)] == [1, 1]
    with pytest.warns(api.CaseWarning) as caught:
        listed = api.check("top.yaml")["warnings"]
    assert sum("changes nothing" in text for text in listed) == 2
    assert {one.filename for one in caught if one.category is api.CaseWarning} == {__file__}


def test_combinations():
    found = answer(
        "sweep", LUMPY, "--vary", "demand.electricity=1,2", "--scale", "imports.grid.price=0.5,1", "--combine"
    )
    assert list(hourly_costs(found).values()) == [100, 5, 10, 10, 20]


def test_runs_of_different_shapes_come_out_as_they_went_in(here):
    (here / "c.yaml").write_text(f"""extends: {SMALL / "network.yaml"}
variants:
  other:
    economics: {{capital: upfront}}
    time: {{years: {{2030: 5, 2035: 5}}}}
    regions: {{zone: }}
    demand: {{electricity: 1, heat: {{region: {{zone: 0, default: 2}}}}}}
    imports: {{grid: {{gates: remove}}}}
    technologies: {{pv: remove}}
    storage: {{tank: {{carrier: heat, duration: 2, capex: 1000, lifetime: 9}}}}
""")
    answer("sweep", "c.yaml")
    assert uie("verify", "c-sweep.nc").exit_code == 0
    for label, options in (("1", ()), ("other", ("--variant", "other"))):
        answer("extract", "c-sweep.nc", label, "--out", "taken.nc")
        answer("solve", "c.yaml", *options, "--out", "alone.nc")
        taken, alone = (xr.load_dataset(name) for name in ("taken.nc", "alone.nc"))
        assert taken.attrs == alone.attrs
        for name in ("cost", "capacity", "demand", "allowed"):
            xr.testing.assert_allclose(taken[name], alone[name].broadcast_like(taken[name]))


def test_only_what_is_missing_or_changed_is_solved_again(here):
    def counts(prices):
        found = answer("sweep", LUMPY, "--vary", f"imports.grid.price={prices}")
        return found["solves"], found["reused"]

    assert [counts("11,12"), counts("11,12"), counts("11,13")] == [(3, 0), (0, 3), (1, 2)]
    saved = list((here / "lumpy-sweep.runs").iterdir())
    saved[0].write_text("damaged")
    assert (len(saved), counts("11,13")) == (3, (1, 2))


@pytest.mark.parametrize(
    "option",
    [
        "--vary=imports.grid.price=1,x",
        "--vary=imports.grid.price",
        "--scale=nothing=2",
        "--vary=imports.grid.price=1:1e9:1",
    ],
)
def test_a_bad_run_is_refused_before_any_is_solved(option, here):
    assert (uie("sweep", LUMPY, option).exit_code, list(here.iterdir())) == (2, [])


def test_alternatives_tell_a_must_from_a_choice(here):
    (here / "c.yaml").write_text("""time: {steps: 1}
carriers: {e: }
demand: {e: 10}
technologies:
  cheap: {output: e, capex: 10, lifetime: 1}
  near: {output: e, capex: 12, lifetime: 1}
  dear: {output: e, capex: 40, lifetime: 1, unit_size: 1}
""")
    found = answer("alternatives", "c.yaml", "--within", 0.1, "--count", 2)
    # 10 more buys one spare MW of the cheap plant, or swaps 5 MW for the near one.
    assert found["least_capacity"] == found["least_capacity_bound"] == near({"cheap": 5, "near": 0, "dear": 0})
    assert found["most_capacity"] == near({"cheap": 11, "near": 5, "dear": 0})
    assert [(a["cost"], a["bound"], a["capacity"]["near"]["1"]) for a in found["alternatives"]] == [
        near((100, 100, 0)),
        near((110, 100, 5)),
    ]
    shown = " ".join(uie("alternatives", "c.yaml", "--within", 0.1).stdout.split())
    assert all(words in shown for words in ("cheap a must", "near a choice", "dear never"))
    assert uie("verify", "c-alternatives.nc").exit_code == 0
