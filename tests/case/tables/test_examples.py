"""Made-up files in the forms that utilities, exchanges and weather services export."""

import shutil
from functools import reduce

import pytest
from helpers import ROOT, near, parsed, parsed_keys, written
from table_cases import advice

from uie_cli.case.document.compose import Changes
from uie_cli.case.errors import InputError
from uie_cli.case.load import load_case

FOLDER = ROOT / "tests" / "faults" / "tables"
RAMP = list(range(1, 25))
PRICES = [50.5 + k for k in range(24)]
SUN = [0] * 8 + [120, 240, 360, 480, 600, 480, 360, 240, 120] + [0] * 7
LOAD, PRICE = ("demand", "electricity"), ("imports", "grid", "price")
IRRADIANCE, COP = ("technologies", "pv", "panels", "irradiance"), ("technologies", "hp", "output", "heat")


def cop(air):
    return [8.77 - 0.15 * (45 - t) + 0.00073 * (45 - t) ** 2 for t in air]


def changed(name, tmp_path, key, keys):
    """Load an example with further keys at a key of its case."""
    shutil.copytree(FOLDER / name, tmp_path, dirs_exist_ok=True)
    case = parsed((tmp_path / "case.yaml").read_text())
    reduce(dict.get, key, case).update(parsed_keys(keys))
    return load_case(written(tmp_path, case), Changes())


def refusal(name):
    with pytest.raises(InputError) as caught:
        load_case(FOLDER / name)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "key", "expected"),
    [
        ("energyplus_design_days", LOAD, [2] * 48),
        ("format_gz", LOAD, RAMP),
        ("kwh_in_heading", LOAD, RAMP),
        ("missing_999", COP, cop([4.5] * 24)),
        ("nem12", LOAD, RAMP),
        ("quoted_lines", PRICE, PRICES),
        ("row_per_day", LOAD, RAMP * 2),
        ("settlement_periods", LOAD, RAMP),
        ("try_dat", COP, cop([k - 5.5 for k in range(24)])),
        ("unit_advice", IRRADIANCE, SUN),
        ("unit_in_preamble", LOAD, RAMP),
        ("utc_in_preamble_nsrdb", IRRADIANCE, SUN),
    ],
)
def test_read_without_a_word(name, key, expected):
    loaded = load_case(FOLDER / name)
    assert (loaded.values[key].ravel().tolist(), loaded.warnings) == (near(expected), [])


@pytest.mark.parametrize("name", ["bills_year_month", "monthly_slash_dates"])
def test_monthly_bills(name):
    load = load_case(FOLDER / name).values[LOAD].ravel()
    assert (load.sum(), load[:744].min(), load[:744].max()) == near((58800, 9000 / 744, 9000 / 744))


def test_irregular_bills():
    assert load_case(FOLDER / "bills_irregular").values[LOAD].ravel().tolist() == near([10] * 8760)


def test_xml_is_named():
    assert "is XML" in (message := refusal("format_xml")) and "CSV" in message


def test_a_currency_in_the_heading(tmp_path):
    assert "is in DKK" in refusal("currency_in_heading")
    loaded = changed("currency_in_heading", tmp_path, ("units",), "exchange_rates: {DKK: 0.125}")
    assert loaded.values[PRICE].sum() == near(17088 / 8)


def test_stacked_series(tmp_path):
    (key,) = advice(refusal("stacked_series"))
    assert changed("stacked_series", tmp_path, PRICE, key).values[PRICE].ravel().tolist() == PRICES


def test_a_meters_total(tmp_path):
    (key,) = advice(str(load_case(FOLDER / "meter_total").warnings[0]))
    assert changed("meter_total", tmp_path, LOAD, key).values[LOAD].ravel().tolist() == near(RAMP)


def test_utc_beside_plain_rows(tmp_path):
    assert "'time.zone'" in refusal("utc_beside_plain_rows")
    loaded = changed("utc_beside_plain_rows", tmp_path, ("time",), "zone: Asia/Shanghai")
    assert loaded.values["technologies", "pv", "availability"].ravel().tolist() == near([sun / 1000 for sun in SUN])
    assert loaded.warnings == []
