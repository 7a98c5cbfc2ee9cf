"""Renewal under `upfront`, and grants, against sums worked out by hand."""

import pytest
from helpers import ROOT, answer, at, errors, keys_at, merged, near, parsed_keys, solved, values, written

PLANT = """time: {steps: 1}
economics: {discount_rate: 0.1, capital: upfront}
carriers: {e: }
demand: {e: 1}
technologies: {t: {output: e}}
"""


def plant(keys, years="{2020: 10}", economics=""):
    return merged(PLANT, keys_at("technologies.t", keys), at("time.years", years), keys_at("economics", economics))


def rising(keys, years="{2020: 10}", economics=""):
    """The same as `plant`, at a price that doubles in ten years."""
    return merged(plant(keys, years, economics), "technologies: {t: {capex: {year: {2020: 100, 2030: 200}}}}")


def worth(flow):
    return sum(amount / 1.1**year for year, amount in flow.items())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "payments"),
    [
        (plant("capex: 100, lifetime: 10"), {0: 100}),
        (plant("capex: 100, lifetime: 5"), {0: 100, 5: 100}),
        (rising("lifetime: 4"), {0: 100, 4: 140, 8: 180}),
        (plant("capex: {value: 100, learning: 0.5}, lifetime: 7"), {0: 100, 7: 100 / 2**7}),
        (rising("lifetime: 4", economics="salvage: true"), {0: 100, 4: 140, 8: 180, 10: -90}),
        (rising("lifetime: 4", economics="invested_at: end"), {1: 100, 5: 140, 9: 180}),
        # Lives end in mid 2024 and at the start of 2029.
        (rising("lifetime: 4.5", economics="salvage: true"), {0: 100, 4: 140, 9: 190, 10: -190 * 7 / 9}),
        (plant("capex: 100, lifetime: 0.4", "{2020: 2}"), {0: 300, 1: 200}),
        # Half of the renewal of 2024 comes back in 2026, when the next model year builds its own.
        (rising("lifetime: 4", "{2020: 6, 2026: 4}"), {0: 100, 4: 140, 6: 160 - 70}),
        # It still works in 2025, and is renewed inside that model year.
        (rising("lifetime: 7", "{2020: 5, 2025: 5}"), {0: 100, 7: 170}),
        (
            plant(
                "capex: 100, lead_time: 2, lifetime: 5, existing: [{capacity: 1, retires: 2022}]", "{2020: 2, 2022: 8}"
            ),
            {0: 100, 7: 100},
        ),
        (plant("capex: 100, install_cost: 30, max_capacity: 5, grant: 0.5, lifetime: 5"), {0: 65, 5: 65}),
        (plant("capex: 100, grant: {year: {2022: 0.5, 2023: 0}}, lifetime: 5"), {0: 50, 5: 100}),
    ],
)
def test_what_is_paid_and_when(case, payments):
    result = solved(case)
    assert result["cost"].item() == near(worth(payments))
    assert values(-result["cash_flow"]) == near([payments.get(year, 0) for year in range(result.sizes["elapsed"])])


def test_a_long_model_year_costs_what_two_short_ones_and_an_annuity_do(here):
    file = ROOT / "tests" / "faults" / "outlives_lifetime.yaml"
    one, two, annuity = (
        answer("solve", file, *more) for more in ((), *(("--variant", v) for v in ("two periods", "annuity")))
    )
    npv = -70000 * (1 + 1.08**-10) + 25280 * (1 - 1.08**-20) / 0.08
    assert [one["npv"], two["npv"], annuity["npv"]] == near([npv] * 3)
    assert (one["irr"], one["payback"]) == near((two["irr"], two["payback"]))


def test_a_stores_energy_and_a_links_length_are_renewed():
    result = solved("""time: {steps: 2, years: {2020: 2}}
economics: {capital: upfront}
carriers: {e: }
regions: [a, b]
demand: {e: {region: {a: 0, b: {hour: [0, 4]}}}}
imports: {grid: {carrier: e, max: {hour: [9, 0]}, regions: [a]}}
storage: {s: {carrier: e, regions: [a], capex: 1, energy_capex: {value: 10, growth: 0.5}, grant: 0.2, lifetime: 1}}
networks:
  n: {carrier: e, capex: 2, install_cost: 5, max_capacity: 9, lifetime: 1, links: [{from: a, to: b, length: 3}]}""")
    assert values(result["costs"], item=["s", "n"], kind="renewal") == near([0.8 * 4 * (1 + 15), 3 * (4 * 2 + 5)])


def test_a_grant_lowers_an_annuity_and_needs_something_to_build():
    assert solved(plant("capex: 100, grant: 30 %, lifetime: 1", "[2020]", "capital: annuity"))["cost"] == near(77)
    assert "needs 'capex'" in str(errors(plant("grant: 0.3, existing: [{capacity: 1}]"))[0])


def test_renewal_decides_between_two_plants():
    case = merged(plant("capex: 100, lifetime: 5"), "technologies: {lasting: {output: e, capex: 150, lifetime: 10}}")
    assert values(solved(case)["capacity"], asset=["t", "lasting"]) == near([0, 1])


def test_closed_capacity_cannot_stand_in_for_a_renewal():
    """What exists closes in 2020 to save 500. What is built in 2021 for 1 is renewed in 2023 for 50."""
    keys = (
        "existing: [{capacity: 1}], retire_early: true, fixed_om: {year: {2020: 500, 2021: 0}}, lifetime: 2, "
        "capex: {year: {2021: 1, 2022: 90, 2023: 50}}"
    )
    case = merged(plant(keys, "{2020: 1, 2021: 1, 2022: 3}"), "demand: {e: {year: {2020: 0, 2021: 1}}}")
    assert solved(case)["cost"].item() == near(worth({1: 1, 3: 50}))


@pytest.mark.parametrize(
    ("outcome", "renewal"), [("scale: 2", 300), ("offset: 100", 250), ("value: {year: {2020: 200, 2025: 20}}", 20)]
)
def test_an_uncertain_price_reaches_the_renewal(outcome, renewal):
    outcomes = [{"scale": 1, "probability": 0.5}, parsed_keys(outcome) | {"probability": 0.5}]
    case = merged(rising("lifetime: 5"), at("uncertainty.u", {"target": "technologies.t.capex", "outcomes": outcomes}))
    result = solved(case, is_uncertain=True)
    assert values(result["scenario_cost"]) == near([worth({0: 100, 5: 150}), worth({0: 200, 5: renewal})])
    assert values(result["cash_flow"], elapsed=5) == near([-(150 + renewal) / 2])


def test_a_sweep_scales_the_renewal_too(here):
    runs = answer("sweep", written(here, rising("lifetime: 5")), "--scale", "technologies.t.capex=2")["runs"]
    assert runs[-1]["cost"] == near(worth({0: 200, 5: 300}))
