"""Borefields against the finite line source, and a published depth of GHEtool."""

import math

import numpy as np
import pytest
from borefield_cases import ONE_HOLE
from helpers import ROOT, answer, errors, keys_at, load, merged, run, solved, uie, written
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import erf

from uie_cli import api
from uie_cli.case.ground.g_function import fields_of
from uie_cli.case.ground.months import months_of
from uie_cli.case.ground.tangents import Tangent
from uie_cli.report.page import content
from uie_cli.results.physics.ground import LoadedField

pytest.importorskip("pygfunction")
YEAR = 8760


def field(keys):
    return keys_at("technologies.field.borefield", keys)


def line_source(hours, length):
    """The mean g-function of one line from 1 m down, by the integral of Claesson and Javed, in ONE_HOLE's ground."""

    def integral(x):
        return x * erf(x) - (1 - math.exp(-(x**2))) / math.sqrt(math.pi)

    def integrand(s):
        h, d = length * s, s
        both = 2 * integral(h) + 2 * integral(h + 2 * d) - integral(2 * h + 2 * d) - integral(2 * d)
        return math.exp(-((0.075 * s) ** 2)) * both / (length * s**2)

    return quad(integrand, 1 / math.sqrt(4 * 2 / 2.4e6 * 3600 * hours), 200, points=[1, 10])[0] / 2


def length_for(steps):
    """The length at which ONE_HOLE's fluid ends 10 K colder. `steps` are rises of the load in W, by the hours ago."""

    def drop(length):
        wall = sum(watts * line_source(hours, length) for hours, watts in steps.items()) / (2 * math.pi * 2)
        return (wall + 0.1 * sum(steps.values())) / length

    return brentq(lambda length: drop(length) - 10, 10, 2000)


@pytest.mark.slow
def test_the_ground_remembers_earlier_model_years():
    """The load rises from 2 to 4 kW after three years, and the field's years end with the fourth."""
    years = """time: {years: {2030: 3, 2033: 1}}
demand: {heat: {year: {2030: 2, 2033: 4}}}
technologies: {field: {lifetime: 9, last_year: 2030}}"""
    result = solved(merged(ONE_HOLE, years), gap=1e-3)
    expected = length_for({4 * YEAR: 2000, YEAR: 2000})
    assert result["borefield_length"].values.ravel() == pytest.approx([expected] * 2, rel=2e-3)


@pytest.mark.slow
def test_each_scenario_has_its_own_ground_and_a_held_field_its_own_g_function(tmp_path):
    uncertain = """imports: {main: {carrier: heat, price: 1}}
uncertainty: {cold: {target: demand.heat, outcomes: [{scale: 0.5, probability: 0.5}, {scale: 1, probability: 0.5}]}}"""
    case = written(tmp_path, merged(ONE_HOLE, uncertain), {"design.yaml": "built: {field: 0.15 km}"})
    expected = length_for({2 * YEAR: 4000})
    assert api.stochastic(case, compare=False)["borefield_length"].item() == pytest.approx(expected, rel=2e-3)
    watts = 10 * 150 / (line_source(2 * YEAR, 150) / (4 * math.pi) + 0.1)
    samples = api.evaluate(case, design=tmp_path / "design.yaml", samples=4)
    assert sorted(set(samples["sample_cost"].values.round())) == pytest.approx(
        [450, 450 + (4 - watts / 1000) * YEAR], rel=0.01
    )
    with pytest.raises(api.InputError, match="has a borefield"):
        api.dispatch(case, design=tmp_path / "design.yaml")


HEATING = np.array([0.155, 0.148, 0.125, 0.099, 0.064, 0, 0, 0, 0.061, 0.087, 0.117, 0.144])
COOLING = np.array([0.025, 0.05, 0.05, 0.05, 0.075, 0.1, 0.2, 0.2, 0.1, 0.075, 0.05, 0.025])
COOLING_PEAKS = [0, 0, 22, 44, 83, 117, 134, 150, 100, 23, 0, 0]


@pytest.mark.slow
def test_the_depth_of_ghetool():
    """Case 4 of Peere et al. (Building Simulation 2021). bench/borefields.py has all four, and others."""
    heating_peaks, depth = [300, 268, 191, 103, 75, 0, 0, 38, 76, 160, 224, 255], 91.46
    out, into = 300e3 * HEATING / 730, 150e3 * COOLING / 730
    peaks = np.c_[np.maximum(COOLING_PEAKS, into), -np.maximum(heating_peaks, out)]
    rest = (10 * (into - out) - peaks.sum(axis=1)) / 8
    injection = np.c_[peaks, np.repeat(rest[:, None], 8, axis=1)].ravel()
    case = merged(
        ONE_HOLE,
        """time: {seasons: remove, steps: 120, step_hours: 73}
carriers: {cold: }
technologies: {cooler: {output: {cold: 1, heat: 1}, rated_on: cold, existing: [{capacity: 999}]}}""",
        {"demand": {"heat": {"hour": (-injection).clip(0).tolist()}, "cold": {"hour": injection.clip(0).tolist()}}},
        field("conductivity: 3.5, resistance: 0.2, rows: 10, columns: 12, spacing: 6.5, buried_depth: 4, years: 20"),
    )
    assert solved(case, gap=0.01)["borefield_length"].item() / 120 == pytest.approx(depth, rel=0.003)


def test_a_tangent_foresees_that_a_larger_field_yields_less():
    """20 holes are judged from 16. With the g-function only held, they would seem to be far less strained."""
    inputs = load(merged(ONE_HOLE, field("rows: remove, columns: remove, years: 30"))).inputs
    load_of_a_month = np.full((1, 1, 12), -8.0)
    larger = LoadedField(
        field=fields_of(inputs)[0],
        length=np.array([2000.0]),
        mean=1.25 * load_of_a_month,
        peak_injection=0 * load_of_a_month,
        peak_extraction=-1.25 * load_of_a_month,
        bounds=np.linspace(0, YEAR, 13),
        spans=np.ones(1),
        metres=1,
    )
    held = larger.strain(Tangent.unloaded(np.array([1600.0])))
    foreseen = larger.strain(Tangent(np.array([1600.0]), load_of_a_month[0]))
    assert abs(foreseen - larger.strain()) < 0.3 * (larger.strain() - held)


def test_a_field_that_cannot_be_long_enough_is_no_valid_design():
    too_short = length_for({2 * YEAR: 4000}) - 5
    assert run(merged(ONE_HOLE, field(f"max_depth: {too_short}"))).status in ("infeasible", "invalid")


@pytest.mark.slow
def test_plants_on_the_circuit_and_what_is_shown(tmp_path):
    """The manual's example, in a case in MW. The heat pump has its source at 5 °C, and gets half of Carnot's COP."""
    example = (ROOT / "docs" / "borefields.md").read_text(encoding="utf-8").split("```")[1].removeprefix("yaml")
    case = merged(
        ONE_HOLE,
        "technologies: remove",
        example,
        """units: {power: MW, currency: EUR}
carriers: {electricity: , heat: {supply: 35, return: 30}}
demand: {heat: 3 kW}
imports: {grid: {carrier: electricity, price: 1}}""",
        field("conductivity: 2, ground_temperature: 10, resistance: 0.1, years: 2"),
    )
    summary = answer("solve", written(tmp_path, case), "--out", tmp_path / "result.nc")
    (figures,) = summary["borefields"]
    watts = 3000 * (1 - 30 / (0.5 * 308.15))
    assert figures["extracted"] == pytest.approx(watts * YEAR / 1e6)
    assert figures["length"] == pytest.approx(length_for({2 * YEAR: watts}), rel=4e-3)
    assert figures["lowest_temperature"] == pytest.approx(0, abs=0.01)
    assert "borefields linearised" in summary["bound_for"]
    (design,) = content(api.open_result(tmp_path / "result.nc"))["designs"]
    assert f"{figures['length']:.0f} m of field" in design["answer"]
    assert "Temperatures of field" in [block["title"] for block in design["blocks"]]
    assert any("rated for 5.0 °C" in line for line in design["lines"])
    assert uie("verify", tmp_path / "result.nc").exit_code == 0


def test_seasons_are_laid_on_the_months_in_their_order():
    time = "time: {seasons: {day: remove, cold: 120, warm: 245}, order: [cold, warm, cold]}"
    inputs = load(merged(ONE_HOLE, time)).inputs
    months = months_of(inputs)
    is_cold = months.members_of((inputs["season"] == "cold").values[:, None])[0]
    assert (is_cold * months.weight).sum(axis=1) == pytest.approx([1, 1] + [0] * 8 + [1, 1])
    assert months.bounds[[2, 10]].tolist() == pytest.approx([60 * 24, 305 * 24])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (field("ground_temperature: 17"), "is not inside the fluid's limits"),
        (field("carrier: haet"), "'haet' is not one of the carriers"),
        (field("rows: remove, columns: remove, holes: [[0, 0], [0.5, 0]]"), "less than 1 m from hole 1"),
        (field("extraction_temperature: 3"), "cannot stand beside 'carrier'"),
        ("carriers: {heat: {supply: 70, return: 40}}", "is not always within the fluid's limits"),
        ("carriers: {heat: {supply: 6, return: 12}}", "is cooling"),
        ("technologies: {field: {unit_size: 100}}", "cannot stand beside 'borefield'"),
        ("technologies: {field: {capex: 900 EUR/kW}}", "is not a unit of this quantity"),
        ("technologies: {field: {existing: [{capacity: 90, age: 3}]}}", "does not apply to a borefield"),
        ("time: {years: [2030, 2040]}\ntechnologies: {field: {last_year: 2030}}", "a borefield cannot close"),
        ("time: {years: [2030, 2040]}\ntechnologies: {field: {lifetime: 50}}", "cannot be deepened"),
        ("time: {seasons: {day: 200, other: 165}}", "must name each season"),
        ("time: {seasons: remove, steps: 365, load_levels: 3}", "which load levels lose"),
        ("imports: {main: {carrier: heat, outage_rate: 0.1}}", "cannot be combined with outages"),
    ],
)
def test_what_is_refused(change, words):
    assert words in str(errors(merged(ONE_HOLE, change))[0])
