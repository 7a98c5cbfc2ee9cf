"""The library's entries load, and say what their figures are for."""

import pytest
from helpers import load, near, uie, values

from uie_cli.case.document.library import library_listing

FUELS = {"gas", "biomass", "diesel", "hydrogen", "uranium"}
CARRIERS = dict.fromkeys([*FUELS, "electricity", "cooling"]) | {
    "hot_water": {"supply": 80, "return": 50},
    "heat": {"supply": 45, "return": 35},
    "loop": {"supply": 10, "return": 6},
}
SOURCES = {"air": -1, "waste_heat": 25, "water": 8, "sea": 4}
LINK = {"links": [{"from": "a", "to": "b", "length": 1}]}
SUN = {"collector": {"irradiance": 500, "outdoor_temperature": 10}}
ADDED = {"wind": {"capex": 7e5}, "heat_pipe": LINK, "warm_pipe": LINK, "cold_pipe": LINK}
ADDED |= {"solar_field": SUN, "solar_roof": SUN}
ADDED["borefield"] = {"borefield": {"conductivity": 2, "ground_temperature": 10, "carrier": "loop"}}
"""What a case must add to an entry, or does here."""


@pytest.fixture(scope="module")
def inputs():
    case = {
        "units": {"currency": "EUR", "exchange_rates": {"USD": 0.9}},
        "time": {"seasons": {"all": 8760}, "steps": 1},
        "regions": ["a", "b"],
        "carriers": CARRIERS,
        "sources": {name: {"temperature": degrees} for name, degrees in SOURCES.items()},
        "demand": {"heat": 1},
        "imports": {"grid": {"carrier": "electricity", "price": 100}},
    }
    for entry in library_listing():
        case.setdefault(entry["section"], {})[entry["name"]] = {"use": entry["name"]} | ADDED.get(entry["name"], {})
    return load(case).inputs


def test_every_entry_loads_and_can_be_overridden(inputs):
    capex = inputs["capex"].sel(place="a") if "place" in inputs["capex"].dims else inputs["capex"]
    assert values(capex, asset=["gas_boiler", "wind", "electric_chiller"]) == near([50e3, 7e5, 225e3])


def test_the_entries_give_the_figures_of_their_source(inputs):
    """The sea's heat pump has its COP at 80 °C. The pit cools by 0.08 K a day at 68 K above its surroundings."""
    assert inputs["efficiency"].sel(process="sea_water_heat_pump").max().item() == pytest.approx(3.4, rel=1e-3)
    assert inputs["standing_loss"].sel(store="water_pit").item() * 24 * 68 == pytest.approx(0.08, rel=0.03)


def test_every_entry_states_its_price_year_and_for_a_fuel_its_heating_value():
    for entry in library_listing():
        keys = entry["keys"]
        assert entry["source"] and entry["year"] and entry["currency"] in str(keys)
        assert entry["price_year"] == "unknown" or 2000 < int(entry["price_year"]) < 2100
        has_fuel = not FUELS.isdisjoint([keys.get("input"), *keys.get("output", ())])
        assert (entry.get("heating_value") in ("lower", "higher", "none")) == has_fuel, entry["name"]


def test_a_cost_that_is_left_out_is_named_in_the_listing_and_in_the_result(inputs):
    assert "Left out of the source's costs: Upkeep of 0.184" in " ".join(uie("library").stdout.split())
    assert "prices of 2015; left out: Upkeep of 0.003" in inputs.attrs["sources"]
