"""Values that are kept as weights times shapes equal the arrays that the same case has without load levels."""

import tracemalloc

import numpy as np
import pytest
from helpers import at, errors, load, merged

from uie_cli.case.derived.year import Year

CASE = """
time: {steps: 6, step_hours: 4, seasons: {all: 365}, years: {2030: 3, 2033: 2}, load_levels: 2}
economics: {discount_rate: 5 %}
regions: [a, b, c]
carriers: {heat: }
imports: {oil: {carrier: heat}, wood: {carrier: heat, price: {region: {a: 70, default: 90}}}}
"""
AIR = {"outdoor_temperature": {"hour": [-5, 0, 5, 12, 25, 3]}}
HOURS = {"hour": [1, 5, 2, 2, 0, 7]}
BY_REGION = {"region": {"a": 1, "default": 2}}


def case(demand=1, price=50):
    return merged(CASE, at("demand.heat", demand), at("imports.oil.price", price))


@pytest.mark.parametrize(
    "value",
    [
        {"region": {"a": HOURS, "b": 3, "c": {"clock": {"08:00-16:00": 2, "default": {"region": {"c": 4}}}}}},
        {"sum": [HOURS, BY_REGION, {"hour": [0, 0, 1, 1, 0, 0]}]},
        {"product": [BY_REGION, HOURS, {"hour": [1, 2, 3, 4, 5, 6]}]},
        {"year": {2030: HOURS, 2040: {"hour": [9, 1, 1, 1, 1, 1]}}},
        {"value": HOURS, "growth": {"region": {"a": 0.1, "default": 0.02}}},
        {"sum": [{"value": HOURS, "growth": 0.1}, 20]},
        {"load": {"peak": BY_REGION, "hot_water": 0.2, **AIR}},
        {"load": {"peak": 2, "full_load_hours": {"region": {"a": 2000, "b": 3000, "c": 5000}}, **AIR}},
    ],
)
def test_each_form_keeps_its_steps(value):
    written = {"demand": value} if "load" in value else {"demand": value, "price": value}
    year = Year(load(case(**written)).inputs)
    whole = load(merged(case(**written), "time: {load_levels: remove}")).inputs
    for name, series in year.series.items():
        steps = series.values.dense()[..., year.kind_of_step]
        assert np.allclose(steps, whole[name].transpose(*series.dims, "hour").values, rtol=1e-12, atol=1e-12)
    assert len(year.series) == len(written)


def test_a_sum_that_leaves_its_range_in_one_step_is_refused():
    (found,) = errors(case({"sum": [HOURS, {"region": {"a": -0.5, "default": 1}}]}))
    assert "adds up to -0.5" in str(found)


def test_memory_does_not_grow_with_regions_times_steps():
    regions = [f"house {k}" for k in range(400)]
    energy = {"region": {name: 10 + k for k, name in enumerate(regions)}}
    hours = {"region": {name: 1500 + k for k, name in enumerate(regions)}}
    price = {"region": {"house 0": 40, "default": {"clock": {"08:00-20:00": 90, "default": 60}}}}
    air = {"outdoor_temperature": {"file": "air.csv"}}
    table = "air\n" + "\n".join(f"{9 - 11 * np.cos(k / 1394):.2f}" for k in range(8760))
    town = {
        "time": {"load_levels": 4, "years": [2030, 2031, 2032]},
        "regions": regions,
        "carriers": {"heat": None},
        "demand": {"heat": {"value": {"load": {"energy": energy, "full_load_hours": hours, **air}}, "growth": -0.01}},
        "imports": {"oil": {"carrier": "heat", "price": price}},
    }
    load(town, {"air.csv": table})  # so that the libraries that it loads do not count
    tracemalloc.start()
    load(town, {"air.csv": table})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.75 * 8 * len(regions) * 8760
