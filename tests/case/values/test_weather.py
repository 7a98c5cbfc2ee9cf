"""PV and wind from weather."""

import numpy as np
import pytest
from helpers import ROOT, SHARED, at, errors, load, merged, near, needs_shared, parsed_keys

CASE = """
regions: [east, west]
carriers: {power: }
demand: {power: 1}
imports: {grid: {carrier: power}}
technologies: {plant: {output: power, capex: 1, lifetime: 1}}
"""
MADE_UP = ROOT / "cases" / "campus_microgrid" / "weather.csv"
EPW, PVGIS = SHARED / "data" / "boulder" / "boulder_tmy2.epw", SHARED / "data" / "files" / "pvgis_tmy.csv"


def case(form, time="{steps: 8760}"):
    return merged(CASE, at("time", time), at("technologies.plant.availability", form))


def solar(file, time="{steps: 8760}", keys="tilt: 0, azimuth: 180"):
    form = {"solar": {"weather": str(file)} | parsed_keys(keys)}
    return load(case(form, time)).inputs["availability"].values.squeeze()


def middle_of_the_day(values, per_day=24):
    return np.average((np.arange(len(values)) % per_day + 0.5) * 24 / per_day, weights=values)


@pytest.mark.parametrize(
    ("file", "time", "noon"),
    [
        (MADE_UP, "{steps: 8760}", 12 - 5 / 15),
        (MADE_UP, "{steps: 8760, zone: UTC-6}", 12 + 10 / 15),
        pytest.param(PVGIS, "{steps: 8760, zone: Europe/Rome}", 12 + 7 / 15, marks=needs_shared),
    ],
)
def test_a_flat_roof_peaks_at_the_suns_noon(file, time, noon):
    """Noon is four minutes later for each degree west of the zone's meridian."""
    assert middle_of_the_day(solar(file, time)) == pytest.approx(noon, abs=0.15)


def test_roofs_face_different_ways():
    east, west = solar(MADE_UP, keys="tilt: 40, azimuth: {region: {east: 90, west: 270}}, dc_ac_ratio: 2")
    assert middle_of_the_day(east) < 11 < 12.3 < middle_of_the_day(west)
    assert east.max() == near(0.5)


def test_other_steps_and_starts_keep_the_dates():
    hours = solar(MADE_UP)
    assert solar(MADE_UP, "{steps: 35040, step_hours: 0.25}").reshape(-1, 4).mean(axis=1) == near(hours)
    assert solar(MADE_UP, "{steps: 8760, start: 2022-02-01}") == near(np.roll(hours, -31 * 24))
    assert np.delete(solar(MADE_UP, "{steps: 8784, start: 2024-01-01}"), np.s_[59 * 24 : 60 * 24]) == near(hours)


@needs_shared
def test_the_yield_is_that_of_pvwatts():
    """NREL-PySAM's Pvwattsv8 gives this for the same file and keys, on an open rack."""
    values = solar(EPW, keys="tilt: 30, azimuth: 180")
    assert values.sum() == pytest.approx(1581, rel=0.03)
    assert middle_of_the_day(values) == pytest.approx(11.88, abs=0.05)


def test_a_turbine():
    """The hub sees twice the speed: 2, 7, 20 and 26 m/s."""
    form = """wind: {speed: {hour: [1, 3.5, 10, 46.8 km/h]}, hub_height: 160, shear: 0.25, losses: 10 %,
                     power_curve: {3: 0, 11: 2000, 25: 2000}}"""
    found = load(case(form, "{steps: 4}")).inputs["availability"]
    assert found.values.ravel() == near([0, 0.45, 0.9, 0])


@pytest.mark.parametrize(
    ("form", "problem"),
    [
        ("{solar: {weather: a.csv, tilt: 9, azimuth: 9}}", "cannot be read as weather"),
        ("{solar: {weather: b.csv, tilt: 9, azimuth: 9}}", "no whole year"),
        ("{solar: {weather: a.csv, tilt: 9}}", "needs azimuth"),
        ("{wind: {speed: 1, hub_height: 9, power_curve: 3}}", "needs two or more points"),
    ],
)
def test_bad_weather_is_refused(form, problem):
    files = {"a.csv": "x\n1", "b.csv": "\n".join(MADE_UP.read_text().splitlines()[:100])}
    assert any(problem in str(found) for found in errors(case(form), files))


def test_an_epw_file_of_pvgis_is_in_utc_with_its_offset():
    """At 9 degrees east, the sun's noon is at 11:24 UTC. Light that is even around it gives both roofs the same."""
    lines = [
        "LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,46,9,1,200",
        *("DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0", "HOLIDAYS,No,0,0,0"),
        *("COMMENTS 1,", "COMMENTS 2,Irradiance Time Offset (h):-0.6", "DATA PERIODS,1,1,Data,Tuesday, 1/ 1,12/31"),
    ]
    for day in np.arange("2019", "2020", dtype="datetime64[D]").tolist():
        for end in range(1, 25):
            light = 100 * (abs(end - 12) <= 2)
            lines.append(f"2019,{day.month},{day.day},{end},0,,9,,,,,,,{3 * light},{5 * light},{light},,,,,,1")
    form = "{solar: {weather: w.epw, tilt: 40, azimuth: {region: {east: 90, west: 270}}}}"
    east, west = load(case(form), {"w.epw": "\n".join(lines)}).inputs["availability"].values.squeeze()
    assert east.sum() == pytest.approx(west.sum(), rel=0.01)
