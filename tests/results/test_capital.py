"""Salvage, subsidies and tax credits where they meet each other, catalogues and model years. All by hand."""

import pytest
from helpers import at, errors, keys_at, merged, near, solved

from uie_cli.results.dataset.corrections import corrections_since

CASE = """
time: {steps: 1}
economics: {capital: upfront}
carriers: {e: }
demand: {e: 1}
technologies: {plant: {output: e, capex: 1200}}
"""


def case(years, money, *plant):
    """Return CASE with these years, keys of the economics, and sets of keys of the plant."""
    keys = [keys_at("technologies.plant", keys) for keys in plant]
    return merged(CASE, at("time.years", years), keys_at("economics", money), *keys)


def touched(result):
    return {correction.name for correction in corrections_since(result.assign_attrs(corrections=""))}


@pytest.mark.parametrize(
    ("money", "aid", "cost"),
    [
        ("discount_rate: 3 %", "subsidy: 360", 840 * (1 - 35 / 40 / 1.03**5)),
        ("discount_rate: 3 %", "tax_credit: 30 %", 1200 - 360 / 1.03 - 840 * 35 / 40 / 1.03**5),
        # The owner bears 1200 - 360 of credit - 300 of depreciation, and uses 5 of the 40 years.
        ("tax_rate: 25 %", "tax_credit: 30 %, depreciation: 1", 540 * 5 / 40),
    ],
)
def test_salvage_is_a_share_of_what_the_owner_bore(money, aid, cost):
    result = solved(
        merged(case("{2025: 5}", money, "lifetime: 40, max_capacity: 50", aid), "economics: {salvage: true}")
    )
    assert (result["capacity"].item(), result["cost"].item()) == near((1, cost))
    assert "salvage" in touched(result)


@pytest.mark.parametrize("years", ["{2025: 24}", "{2025: 12, 2037: 12}", "{2025: 13, 2038: 11}"])
def test_splitting_a_model_year_pays_no_aid_again(years):
    """It is bought twice, with a subsidy the first time. Credit and depreciation leave 50 % of each price."""
    plant = "lifetime: 12, subsidy: 300, tax_credit: 30 %, max_capacity: 1"
    result = solved(case(years, "salvage: true, tax_rate: 20 %", plant))
    assert result["cost"].item() == near(0.5 * (900 + 1200))


@pytest.mark.parametrize(
    ("aid", "paid"),
    [
        ("subsidy: 300, max_subsidy: 100", 100),
        ("subsidy: {size: {0.4: 100, 0.6: 300}}, max_subsidy: 200", 200),
        ("subsidy: {size: {0.4: 100, 0.6: 300}}, max_subsidy: 900", 40 + 180),
    ],
)
def test_the_sizes_of_a_catalogue_share_one_cap(aid, paid):
    result = solved(case("{2025: 10}", "", "lifetime: 10, sizes: [0.4, 0.6], max_units: 2", aid))
    assert (result["cost"].item(), result["investment"].item()) == near((1200 - paid, 1200 - paid))
    assert touched(result) == {"subsidy"}


def test_a_subsidy_that_falls_is_that_of_the_year_of_building():
    result = solved(case("{2025: 10}", "", "lifetime: 10, subsidy: {value: 300, growth: -10 %}"))
    assert result["cost"].item() == near(900)


@pytest.mark.parametrize(
    ("money", "plant", "problem"),
    [
        ("", "sizes: [1, 2], subsidy: 1300", "is more than the capacity costs"),
        ("tax_rate: 40 %", "tax_credit: 70 %", "saves more tax than the capacity costs"),
    ],
)
def test_aid_beyond_the_price_is_refused(money, plant, problem):
    assert any(problem in str(error) for error in errors(case("{2025: 5}", money, "lifetime: 5", plant)))
