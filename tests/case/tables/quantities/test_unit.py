"""What a file says of its unit is applied, or said not to be."""

import pytest
from helpers import near, together
from table_cases import advice, quiet, reading, refusal, rows, times

HOUR = "steps: 1, seasons: {all: 8760}"
QUARTERS = times(count=4, step="15min")


def table(head, value=2, beside=None):
    return rows(head, QUARTERS, [value] * 4, *[beside] * bool(beside))


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        *((f"time,{name}", 8) for name in ("USAGE_KWH", "kWh", "Verbrauch in kWh", "ConsumptionkWh", "x [kWh/15min]")),
        *((f"time,{name}", 8) for name in ("energy(kWh)", "Meter 1 kWh", "kwh_total")),
        *((f"time,{name}", 2000) for name in ("load_mw", "LoadMW", "Load MW", "x [Megawatts]")),
        *((f"time,{name}", 8) for name in ("Usage(Real energy in kilowatt-hours)", "KWH/hh (per half hour)")),
        ("time,用电量(万kWh)", 80000),
        ("time,Load (avg MW)", 2000),
        ("# x = Energy (in MWh) per period\ntime,x", 8000),
        ("time,power_W", 0.002),
        *((f"time,{name}", 2) for name in ("KW Nord", "Wärme", "Jährlich", "WS10m")),
        ("Unit: kWh\ntime,x", 8),
        ("Einheit,MW\ntime,x", 2000),
        ("Meter,Unit\n7,Wh\ntime,x", 0.008),
        ("# All values are in MWh.\ntime,x", 8000),
        ("Load profile of the school (kWh)\ntime,x", 8),
        ("kWh,x", 8),
        ("Contracted power (MW),3\ntime,x", 2),
        ("Unit: MW\ntime,x [kW]", 2),
    ],
)
def test_a_unit_of_power_or_energy(head, expected):
    series, said = reading(table(head), "", HOUR)
    assert series == near([expected])
    names_no_unit = head.endswith(("KW Nord", "Wärme", "Jährlich", "WS10m", "(MW),3\ntime,x"))
    assert ["may be the energy of each row of 15 min" in message for message in said] == [True] * names_no_unit
    assert reading(table(head), "column: 2", HOUR)[0] == near([expected])
    assert len(reading(table(head), "column: 2", HOUR)[1]) == names_no_unit


def test_a_unit_in_a_footer_or_in_a_column_with_gaps_or_of_several_units():
    assert quiet(table("time,P") + "\nP: PV system power (W)\n", "column: P", HOUR) == near([0.002])
    assert quiet(table("time,x,Unit", beside=["", "kWh", "", "kWh"]), "", HOUR) == near([8])
    assert quiet(table("time,x,Unit", beside=["kWh", "kWh", "MWh", "Wh"]), "", HOUR) == near([2004.002])
    assert "has rows in kWh, kW" in refusal(table("time,x,Unit", beside=["kWh", "kW", "kW", "kW"]), "", HOUR)
    assert quiet(table("time,load,Unit", beside=["Flat 1"] * 4), "column: load", HOUR) == [2]


@pytest.mark.parametrize(
    ("head", "place", "value", "expected"),
    [
        ("time,price_eur_mwh", "price", 200, 0.2),
        ("time,Preis in ct/kWh", "price", 20, 0.2),
        ("time,Price EUR per MWh", "price", 200, 0.2),
        ("time,PriceDKK", "price", 2, 0.25),
        ("Currency: DKK\ntime,price", "price", 2, 0.25),
        ("time,Price per kWh", "price", 0.2, 0.2),
        ("time,temp_f", "air", 50, 10),
        ("time,Outdoor °F", "air", 50, 10),
        ("time,t2m [K]", "air", 283.15, 10),
        ("time,ghi_w_m2", "sun", 200, 200),
        ("time,Strahlung [J/cm²]", "sun", 18, 200),
        ("Source,GHI Units\nNSRDB,kW/m2\ntime,GHI", "sun", 0.2, 200),
    ],
)
def test_other_quantities(head, place, value, expected):
    assert quiet(table(head, value), "", HOUR, place, "exchange_rates: {DKK: 0.125}") == near([expected])


def test_a_unit_in_a_column_of_one_text_and_in_the_title_of_several_columns():
    assert quiet(table("time,x,Read Type", beside=["Active Import (kWh)"] * 4), "", HOUR) == near([8])
    prices = table("Prices in EUR/MWh\ntime,x,y", 200, [1, 2, 3, 4])
    assert quiet(prices, "column: x", HOUR, "price") == near([0.2])
    loads = rows("Loads in MW\ntime,x,y", QUARTERS, [2, 1, 2, 1], [1, 2, 3, 4])
    of_another = rows("# y: the other price (EUR/MWh)\ntime,x,y", QUARTERS, [2, 1, 2, 1], [1, 2, 3, 4])
    assert quiet(of_another, "column: x", HOUR, "price") == [1.5]
    assert "mentions MW" in reading(loads, "column: x", HOUR)[1][0]
    assert quiet(loads, "column: y", HOUR, "air") == [2.5]


def test_a_column_of_currencies():
    prices = table("time,Price [Currency/MWh],Currency", 1600, ["DKK", "", "DKK", "DKK"])
    assert "is in DKK" in refusal(prices, "", HOUR, "price")
    assert quiet(prices, "", HOUR, "price", "exchange_rates: {DKK: 0.125}") == near([0.2])


@pytest.mark.parametrize(
    ("head", "keys", "place", "readings"),
    [
        ("time,Battery 10 kWh", "", "demand", [8, None]),
        ("time,Block W", "", "demand", [0.002, 2]),
        ("time,Price per MWh", "", "price", [0.002, 2]),
        ("time,Consumption", "", "demand", [8, 2]),
        ("time,usage_kwh [kW]", "", "demand", [2, 8]),
        ("time,x [MW]", "scale: 3", "demand", [6000]),
        ("time,x_kwh", "scale: 3", "demand", [24, 6]),
    ],
)
def test_the_advice_on_a_doubtful_unit_gives_each_reading(head, keys, place, readings):
    (message,) = reading(table(head), keys, HOUR, place)[1]
    options = advice(message)
    if "and 'scale: 1'" in message:
        options = [together(option, options[-1]) for option in options[:-1]]
    for option, expected in zip(options, readings, strict=True):
        if expected is not None:
            assert quiet(table(head), together(option, keys), HOUR, place) == near([expected])


def test_a_key_that_overrules_the_file():
    series, (message,) = reading(table("time,x [kWh]"), "unit: kW", HOUR)
    assert series == quiet(table("time,x [kWh]"), together("unit: kW", advice(message)[0]), HOUR) == [2]


def test_a_unit_with_two_meanings():
    assert "'kBtu' or 'MMBtu'" in refusal(table("time,x [MBtu]"), "", HOUR)
    assert quiet(table("time,x [MBtu]"), "unit: kBtu", HOUR) == near([8 * 1055.056 / 3600])
