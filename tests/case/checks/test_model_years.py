"""Warnings for what happens inside a model year, and that the model year which they name mends it."""

import pytest
from helpers import ROOT, SMALL, at, keys_at, load, merged, near, parsed, solved

from uie_cli.case.document.compose import Changes
from uie_cli.case.load import load_case

FAULTS = ROOT / "tests" / "faults"
CASE = """time: {years: {2030: 10, 2040: 10}, seasons: {all: 8760}, steps: 1}
carriers: {e: }
technologies: {t: {output: e, capex: 1e6, lifetime: 20}}
imports: {grid: {carrier: e}}
"""
TABLE = {"d.csv": "year,d\n2030,1\n2033,1\n2034,3\n2040,3\n"}


def case(demand=1, price=100, keys=""):
    return merged(CASE, at("demand.e", demand), at("imports.grid.price", price), keys_at("technologies.t", keys))


def warnings(text):
    return [str(found) for found in load(text, TABLE).warnings]


def test_a_retirement():
    text = (FAULTS / "existing_outlives_retires.yaml").read_text()
    (found,) = warnings(text)
    assert "works until 2039" in found and "'2030: 1, 2031: 9'" in found
    assert solved(merged(text, "time: {years: {2030: 1, 2031: 9, 2040: 10}}"))["cost"].item() == near(16644000)


def test_the_start_of_a_limit():
    text = (FAULTS / "limit_starts_within_a_model_year.yaml").read_text()
    (found,) = warnings(text)
    assert "holds from 2035 and not from 2026" in found and "'2025: 1, 2026: 9'" in found
    assert solved(merged(text, "time: {years: {2025: 1, 2026: 9, 2035: 10}}"))["co2"].item() == near(4380)


@pytest.mark.parametrize(
    ("text", "words", "year"),
    [
        (case(keys="existing: [{capacity: 1, age: 16.5}]"), "works until 2039", 2034),
        (case(keys="lead_time: 2"), "is ready in 2032", 2032),
        (case(keys="first_year: 2035"), "nothing is built until after 2039", 2035),
        (case(keys="last_year: 2032, lifetime: 7"), "still renewed", 2037),
        (
            merged(case(), "groups: {g: {members: [t], max_capacity: {value: 1, starts: 2036}}}"),
            "holds from 2040",
            2036,
        ),
        (case(demand="{year: {2037: 100, 2038: 200}}"), "comes to 200 in 2038, but counts as 100", 2038),
        (case(demand="{value: {year: {2031: 100, 2032: 300}}, growth: 1 %}"), "but counts as", 2032),
        (case(demand="{year: {2030: 100, 2031: 120}}"), "comes to 120 in 2031", 2031),
        (case(demand="{file: d.csv, column: d}"), "comes to 3 in 2034", 2034),
        (case(demand="{year: {2030: 9, 2040: 0}}"), "comes to 0.9 in 2039", 2035),
    ],
)
def test_the_model_year_that_a_warning_names_mends_it(text, words, year):
    (found,) = warnings(text)
    assert words in found and f"A model year {year} mends it" in found
    split = at("time.years", {2030: year - 2030, year: 2040 - year, 2040: 10})
    assert warnings(merged(text, "time: {years: remove}", split)) == []


def test_a_limit_that_starts_inside_the_last_model_year_never_holds():
    assert "never holds" in warnings(merged(case(), "limits: {co2: {value: 1, starts: 2045}}"))[0]


@pytest.mark.parametrize(
    "text",
    [
        case(keys="existing: [{capacity: 1, retires: 2040}, {capacity: 1, retires: 2050}], lead_time: 10"),
        case(price="{value: 100, growth: 9 %}"),
        case(price="{year: {2039: 100, 2040: 900}}"),
        case(price="{year: {2037: 100, 2038: 200}}"),
        case(demand="{value: 1, growth: 1 %}"),
        case(demand={"year": {year: 1 + 0.4 * (year % 2) for year in range(2030, 2050)}}),
        case(keys="grant: {year: {2031: 0.9, 2032: 0}}, lifetime: 7"),
        case(keys="availability: {value: 0.9, growth: 1 %}"),
    ],
)
def test_no_warning_where_little_or_nothing_is_lost(text):
    assert warnings(text) == []


def test_a_start_cost_that_is_never_paid():
    text = (FAULTS / "start_cost_without_min_load.yaml").read_text()
    assert "start_cost: is never paid" in warnings(text)[0]
    (plant,) = parsed(text)["technologies"]
    mended = merged(text, {"technologies": {plant: {"min_load": 0.1}}})
    assert (warnings(mended), solved(mended)["cost"].item()) == ([], near(481800))


@pytest.mark.slow
def test_no_shipped_case_or_variant_gets_such_a_warning():
    for file in (*(ROOT / "cases").glob("*/case.yaml"), *SMALL.glob("*.yaml")):
        loaded = load_case(file)
        variants = loaded.case.variants if max(loaded.grid.spans) > 1 else ()
        each = [loaded, *(load_case(file, Changes(variant=name)) for name in variants)]
        assert [str(found) for one in each for found in one.warnings if "model year" in str(found)] == []
