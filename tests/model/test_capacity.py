"""Catalogues, closing in whole units, and payments for capacity, worked out by hand."""

import pytest
from feature_cases import plant
from helpers import ROOT, at, keys_at, merged, near, run, solved, uie, values, written

FAULTS = ROOT / "tests" / "faults"
SIZES = (FAULTS / "sizes_pay_fixed_charges_twice.yaml").read_text()


@pytest.mark.parametrize("strategy", ["direct", "round", "decompose"])
def test_a_catalogue_pays_its_fixed_charges_once(strategy):
    assert run(SIZES, strategy=strategy).result["cost"].item() == near(350000)


@pytest.mark.parametrize(("small", "large", "paid"), [(1e4, 2e4, 2e4), (3e4, 2e4, 3e4), (0, 2e4, 2e4)])
def test_of_charges_that_differ_by_size_the_highest_is_paid(small, large, paid):
    charge = {"size": {1: small, 2: large}}
    result = solved(merged(SIZES, at("technologies.p", {"annual_cost": charge, "install_cost": charge})))
    assert result["cost"].item() == near(3e5 + paid + paid / 10)


def test_a_catalogue_pays_once_in_each_place_and_for_each_renewal():
    case = merged(SIZES, "time: {years: {2020: 20}}\nregions: [a, b]\neconomics: {capital: upfront}")
    assert solved(case)["cost"].item() == near(2 * (2 * (3e6 + 3e5) + 20 * 2e4))


def test_sizes_that_fail_on_their_own_still_pay_once():
    case = merged(SIZES, "carriers: {e: {lost_load: 1000}}", "technologies: {p: {outage_rate: 1e-4}}")
    result = solved(case)
    assert values(result["capacity"]) == near([1, 2])
    assert values(result["costs"].sum("item"), kind=["annual", "installation"]) == near([2e4, 3e4])


def test_a_catalogue_of_one_size_is_a_unit_size():
    case = plant("capex: 3, install_cost: 2, annual_cost: 1, fixed_om: 1, grant: 0.5, min_load: 0.9")
    costs = [
        solved(merged(case, keys_at("technologies.t", size)))["cost"].item()
        for size in ("sizes: [1.5], max_units: 3", "unit_size: 1.5, max_capacity: 4.5")
    ]
    # Two units give 3 and 1 is bought; three would give at least 4.05.
    assert costs == near([3 * 2.5 + 1 + 1 + 10] * 2)


@pytest.mark.parametrize(("price", "stays", "cost"), [(10, 0, 87600), (1000, 1, 538000)])
def test_what_exists_beyond_whole_units_closes_as_one(price, stays, cost):
    result = solved(merged((FAULTS / "retire_early_keeps_remainder.yaml").read_text(), at("imports.grid.price", price)))
    assert (result["capacity"].item(), result["cost"].item()) == near((stays, cost))


def test_the_rest_may_close_while_whole_units_stay():
    case = plant("existing: [{capacity: 5}], unit_size: 2, fixed_om: 3, retire_early: true, lifetime: remove")
    assert solved(case)["capacity"].item() == near(4)


@pytest.mark.parametrize("strategy", ["direct", "round", "decompose"])
@pytest.mark.parametrize(
    ("keys", "capacity", "cost"),
    [
        ("capex: 12, fixed_om: -5", 4, 28),
        ("capex: 3, fixed_om: -5, max_capacity: 7", 7, -14),
        ("capex: 3, fixed_om: -5, max_capacity: 7, unit_size: 3, annual_cost: 1", 6, -11),
    ],
)
def test_a_payment_for_capacity(keys, capacity, cost, strategy):
    result = run(plant(keys), strategy=strategy).result
    assert (result["capacity"].item(), result["cost"].item()) == near((capacity, cost))
    assert result["bound"].item() <= cost + 1e-6


@pytest.mark.parametrize("keys", ["capex: 3, fixed_om: -5", "capex: 3, fixed_om: -5, unit_size: 2"])
def test_a_payment_above_the_cost_is_named_as_the_cause_of_no_end(here, keys):
    ran = uie("solve", written(here, plant(keys)))
    assert ran.exit_code == 3
    assert "building t, whose 'fixed_om' below 0" in " ".join(ran.stderr.split())
