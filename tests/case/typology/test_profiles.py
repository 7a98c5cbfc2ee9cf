"""The standard profiles, held against demandlib's own code."""

import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import at, errors, load, merged, near, written

from uie_cli.case.load import load_case
from uie_cli.case.typology import profiles
from uie_cli.case.units.convert import Converter
from uie_cli.case.values.hot_water import read_hot_water
from uie_cli.case.values.reader import Reader

bdew = pytest.importorskip("demandlib.bdew")

CASE = "units: {power: kW}\ncarriers: {heat: }\nimports: {oil: {carrier: heat, price: 0.1}}"
YEAR = "{start: 2023-01-01, steps: 8760}"
HOURS = pd.date_range("2023-01-01", periods=8760, freq="h")
AIR = (9.013 - 17 * np.cos(np.arange(8760) / 1394) + 4 * np.sin(np.arange(8760) / 3.82)).round(3)
FILES = {
    "air.csv": "time,air\n" + "\n".join(f"{hour},{air}" for hour, air in zip(HOURS, AIR, strict=True)),
    "town.csv": "name,use,floor_area\n" + "\n".join(f"b{k},{('house', 'office')[k % 2]},{99 + k}" for k in range(40)),
}
WEATHER = "{outdoor_temperature: {file: air.csv}}"


def case(typical, *keys, time=YEAR):
    return merged(CASE, at("time", time), at("demand.heat.load", merged({"typical": typical}, *keys)))


def demand(typical, *keys, time=YEAR):
    return load(case(typical, "{energy: 10000}", *keys, time=time), FILES).inputs["demand"].values.ravel()


def of_demandlib(profile, air, **keys):
    keys |= {"shlp_type": profile, "building_class": 11 * (profile == "EFH"), "wind_class": 0}
    series = bdew.HeatBuilding(HOURS, temperature=pd.Series(air), **keys).get_normalized_bdew_profile().to_numpy()
    return series / series.sum()


def test_the_factor_of_a_day():
    hot_water = 0.1163157
    assert profiles.day_factor("EFH", np.array([-10, 10])) + hot_water == pytest.approx([2.68465, 0.81205], abs=1e-5)


@pytest.mark.parametrize(("use", "profile"), [("house", "EFH"), ("office", "GKO")])
def test_heat_is_demandlibs(use, profile):
    space_heat = of_demandlib(profile, AIR, ww_incl=False)
    hot_water = of_demandlib(profile, np.full(8760, 30), ww_only=True)
    assert demand("heat", {"use": use, "hot_water": "20 %"}, WEATHER) == near(8000 * space_heat + 2000 * hot_water)
    assert demand("hot_water", {"use": use}) == near(10_000 * hot_water)


def test_electricity_is_demandlibs_and_leaves_the_warnings_alone():
    filters = list(warnings.filters)
    ours = {"h0_dyn": demand("electricity", "{use: house}"), "g1": demand("electricity", "{use: office}")}
    assert warnings.filters[0] == filters[0]
    # The values are from demandlib 0.2.2's ElecSlp(2023), which fails on newer versions of pandas.
    hours = [12, 1883, 1907, 3300, 6200, 7320]
    assert ours["g1"][hours] == pytest.approx([0.30012, 4.4844, 3.76304, 2.75539, 0.47969, 0.25379], rel=1e-4)
    # It runs the polynomial of H0 through each day, and with one coefficient changed.
    assert ours["h0_dyn"][hours] == pytest.approx([2.5689, 1.31784, 1.47943, 1.4119, 1.13021, 0.60736], rel=5e-3)


@pytest.mark.parametrize("keys", [("heat", WEATHER), ("electricity",), ("cooling", WEATHER, "{use: office}")])
def test_a_week_has_its_part_of_the_year(keys):
    assert demand(*keys, time="{start: 2023-07-03, steps: 168}") == near(demand(*keys)[183 * 24 : 190 * 24])


def test_longer_and_shorter_steps_have_the_same_energy_in_each_hour():
    hourly = demand("electricity")
    assert demand("electricity", time="{start: 2023-01-01, steps: 2920, step_hours: 3}") == near(
        hourly.reshape(-1, 3).mean(axis=1)
    )
    quarters = demand("electricity", time="{start: 2023-01-01, steps: 8, step_hours: 0.25}")
    assert quarters.reshape(-1, 4).mean(axis=1) == near(hourly[:2])


def test_cooling_follows_the_degrees_above_its_limit():
    degrees = (AIR - 24).clip(min=0)
    assert demand("cooling", WEATHER, "{cooling_limit: 24}") == near(10_000 * degrees / degrees.sum())


def test_full_load_hours_set_the_peak():
    series = demand("heat", WEATHER, "{full_load_hours: 1600}")
    assert (series.sum(), series.max()) == near((10_000, 6.25))


@pytest.mark.parametrize("keys", [WEATHER, merged(WEATHER, "{full_load_hours: 1800}"), "{}"])
def test_a_town_shares_a_few_shapes_and_keeps_its_hot_water_apart(keys, tmp_path):
    town = merged(case("heat", keys, time="{load_levels: 4}"), "map: {buildings: town.csv}")
    loaded = load_case(written(tmp_path, town, FILES))
    assert len(loaded.values["demand", "heat"].shapes) <= 7
    reader = Reader(loaded.document, loaded.grid, Converter({"power": "kW"}))
    hot_water = read_hot_water(reader, loaded.values, ["heat"])["demand", "heat", "hot_water"]
    mean = hot_water if isinstance(hot_water, np.ndarray) else hot_water.average()
    assert 8760 * mean.ravel()[:2] == near([0.85 * 99 * 10, 0.85 * 100 * 8.1])


def test_days_without_dates_cannot_take_a_standard_profile():
    days = case("electricity", "{energy: 1}", time="{seasons: {all: 365}}")
    assert "which need the whole year" in str(errors(days)[0])


def test_without_demandlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setattr(profiles, "find_spec", lambda name: None)
    assert "pip install '.[profiles]'" in str(errors(case("electricity", "{energy: 1}"))[0])
