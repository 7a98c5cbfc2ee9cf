"""The trade's spellings have the trade's values, and no other spelling is guessed at."""

import pytest
from helpers import at, load, merged

from uie_cli.case.units import spellings
from uie_cli.case.units.convert import Converter, UnitError

CONVERTER = Converter({"power": "kW", "currency": "EUR", "co2": "t", "water": "m3"})
PEAK = "currency per power and year"


@pytest.mark.parametrize(
    ("texts", "target", "expected"),
    [
        ("20 yrs|20 Years|240 months|240 mo|7300 d|175200 h|20 a", "years", 20),
        ("10 EUR/kW_month|10 EUR/kW-mo|10 EUR/kW/month|10 € per kW_el per month|120 EUR/kW_yr", PEAK, 120),
        ("120 EUR/kWp p.a.|120 EUR/(kW*a)|120 EUR/kW", PEAK, 120),
        ("2 kton|2 kt|2 kilotonnes|2000 tons|2000 metric tons|0.002 Mt|0.002 MtCO2e|2e6 kg_CO2", "co2", 2000),
        ("2000 Kilowatts|2 MW_th|2 MWe|2 mw|2 MVA|500 kWh/15 min|48 MWh/d|7.2 GJ/h|2 megawatt", "power", 2000),
        ("3 kilowatt_hours|3 kilowatt-hours|3 KWH|3 kWh_th|10.8 MJ|3000 Wh", "energy", 3),
        ("1 MMBtu|1000 kBtu|10 therms|1 Dth", "energy", 1_055_056 / 3600),
        ("1 Gcal|0.1 toe", "energy", 1163),
        ("1 ccf|100 ft3|100 ft**3|2831.6846592 litres", "water", 2.8316846592),
        ("68 °F|68 deg F|293.15 kelvin|20 degree_Celsius|20 ℃", "degC", 20),
    ],
)
def test_accepted_spellings(texts, target, expected):
    for text in texts.split("|"):
        assert CONVERTER.number(text, target) == pytest.approx(expected, rel=1e-12), text


@pytest.mark.parametrize(
    ("text", "target", "words"),
    [
        ("80 EUR/mtCO2e", "currency per co2", "'t' or 'Mt'"),
        ("80 EUR/MT", "currency per co2", "'t' or 'Mt'"),
        ("5 EUR/MBtu", "currency per energy", "'kBtu' or 'MMBtu'"),
        ("5 mWh", "energy", "capital M"),
        ("5 Mm3", "water", "'million m3'"),
        ("5 EUR/kW_quarter", PEAK, "not a known unit"),
        ("5 kWs", "power", "not a known unit"),
        ("5 barrels", "water", "not a known unit"),
        ("5 ct_ton", "co2", "not a known unit"),
        ("5 ms", "years", "not a known unit"),
    ],
)
def test_other_spellings_are_refused(text, target, words):
    with pytest.raises(UnitError) as caught:
        CONVERTER.number(text, target)
    assert words in f"{caught.value.message}. {caught.value.fix}"


def test_every_listed_spelling_is_a_unit():
    lists = [*spellings.SYMBOLS.values(), *spellings.NAMES.values(), spellings.AS_IN_PINT]
    for word in " ".join(lists).split():
        assert Converter({"water": word}).scale(word, "water") == pytest.approx((1, 0)), word


@pytest.mark.parametrize(
    ("price", "count"),
    [("10 EUR/kW/month", 1), ("10 EUR/kW_month", 1), ("{value: 1, unit: EUR/kW/day}", 1), ("120 EUR/kW/a", 0)],
)
def test_a_peak_price_for_part_of_a_year_gets_a_warning(price, count):
    case = "time: {steps: 1, seasons: {all: 8760}}\ncarriers: {e: }\ndemand: {e: 1}\n"
    loaded = load(merged(case, "imports: {grid: {carrier: e, price: 50}}", at("imports.grid.peak_price", price)))
    assert ["year's peak" in str(warning) for warning in loaded.warnings] == [True] * count
