"""Old boilers from a register of fuels and ages, each as large as its building needs. All figures are by hand."""

import pytest
from helpers import at, errors, load, merged, near, solved, values, written

from uie_cli.case.document.compose import Changes
from uie_cli.case.load import load_case

CASE = """
units: {power: kW, currency: EUR}
economics: {discount_rate: 0}
time: {years: {2025: 5, 2030: 5, 2035: 5}, steps: 2, seasons: {all: 4380}}
map: {buildings: register.csv}
carriers: {gas: , oil: , heat: }
demand: {heat: {product: [{attribute: kw}, {hour: [1, 0.5]}]}}
imports:
  gas_main: {carrier: gas, price: 1}
  tanker: {carrier: oil, price: 2}
technologies:
  gas_boiler:
    {input: gas, output: {heat: 1}, lifetime: 20, regions: {where: {fuel: gas}},
     existing: [{capacity: peak, age: {attribute: age}}]}
  oil_boiler:
    {input: oil, output: {heat: 1}, lifetime: 25, regions: {where: {fuel: oil}},
     existing: [{capacity: peak, installed: {attribute: year}}]}
  new: {output: heat, variable_om: 10, capex: 0, lifetime: 20}
"""
HEADER = "name,kw,fuel,age,year,size\n"
FILES = {"register.csv": HEADER + "a,10,gas,15,,12\nb,20,gas,10,,\nc,40,oil,,2005,\nd,80,none,,,\n"}


def with_gas_boilers(entry):
    return merged(CASE, at("technologies.gas_boiler.existing", f"[{entry}]"))


def standing(loaded, asset, building):
    return values(loaded.inputs["existing"], asset=asset, place=building)


def test_each_boiler_has_its_buildings_peak_and_wears_out_in_its_own_year():
    loaded = load(CASE, FILES)
    assert standing(loaded, "gas_boiler", "a") == [10, 0, 0]
    assert standing(loaded, "gas_boiler", "b") == [20, 20, 0]
    assert standing(loaded, "oil_boiler", "c") == [40, 0, 0]
    assert loaded.inputs["existing"].sum().item() == 90
    assert loaded.warnings == []


def test_the_boilers_just_suffice_until_they_are_replaced():
    """Each kW of peak is 1.5 x 4,380 kWh a year. The old plant is the cheaper, so it serves all that it can."""
    by_year = [30 * 1 + 40 * 2 + 80 * 10, 20 * 1 + 130 * 10, 150 * 10]
    assert solved(CASE, files=FILES)["cost"].item() == near(5 * 1.5 * 4380 * sum(by_year))


def test_a_peak_is_the_highest_in_the_years_in_which_the_plant_works():
    demand = "{product: [{attribute: kw}, {year: {2025: 1, 2030: 1.5, 2035: 3}}]}"
    loaded = load(merged(CASE, at("demand.heat", demand)), FILES)
    assert standing(loaded, "gas_boiler", "a") == [10, 0, 0]
    assert standing(loaded, "gas_boiler", "b") == [30, 30, 0]


def test_with_load_levels_it_is_the_peak_of_all_steps():
    change = at("demand.heat", "{load: {energy: {product: [{attribute: kw}, 2000]}, full_load_hours: 2000}}")
    case = merged(CASE, "time: {steps: 8760, load_levels: 3, seasons: {all: 1}}")
    case["demand"] = change["demand"]
    assert standing(load(case, FILES), "gas_boiler", "b") == near([20, 20, 0])


def test_a_peak_needs_no_map():
    case = """
    time: {steps: 2}
    regions: [north, south]
    carriers: {heat: }
    demand: {heat: {region: {north: {hour: [3, 7]}, south: 2}}}
    technologies: {stove: {output: heat, existing: [{capacity: peak}, {capacity: 1, region: south}]}}"""
    assert values(load(case).inputs["existing"], asset="stove") == [7, 3]


def test_a_peak_may_fill_the_gaps_of_a_column_of_sizes():
    loaded = load(with_gas_boilers("{capacity: {attribute: size, default: peak}, age: 1}"), FILES)
    assert [standing(loaded, "gas_boiler", name)[0] for name in "ab"] == [12, 20]


def test_a_default_with_a_unit_is_converted():
    loaded = load(with_gas_boilers("{capacity: {attribute: size, default: 0.03 MW}, age: 1}"), FILES)
    assert [standing(loaded, "gas_boiler", name)[0] for name in "ab"] == [12, 30]


def test_a_boiler_past_its_life_counts_only_if_it_is_kept():
    files = {"register.csv": FILES["register.csv"].replace("gas,15", "gas,31")}
    loaded = load(CASE, files)
    assert standing(loaded, "gas_boiler", "a") == [0, 0, 0]
    assert ["add 'kept_until: 2030'" in warning.fix for warning in loaded.warnings] == [True]
    kept = load(with_gas_boilers("{capacity: peak, age: {attribute: age}, kept_until: 2030}"), files)
    assert [standing(kept, "gas_boiler", name) for name in "ab"] == [[10, 0, 0], [20, 20, 0]]
    assert kept.warnings == []


def test_an_empty_age_gets_a_warning_or_the_default():
    files = {"register.csv": FILES["register.csv"].replace("gas,15", "gas,")}
    loaded = load(with_gas_boilers("{capacity: peak, age: {attribute: age}, kept_until: 2030}"), files)
    assert standing(loaded, "gas_boiler", "a") == [10, 10, 10]
    assert [warning.message for warning in loaded.warnings] == ["has no age in a, so it never wears out there"]
    filled = load(with_gas_boilers("{capacity: peak, age: {attribute: age, default: 10}}"), files)
    assert standing(filled, "gas_boiler", "a") == [10, 10, 0]


def test_a_year_that_has_not_come_gets_a_warning():
    (warning,) = load(with_gas_boilers("{capacity: peak, installed: 9999}"), FILES).warnings
    assert "counts as standing from 2025 on" in warning.message


def test_doing_nothing_renews_a_boiler_at_its_peak(tmp_path):
    case = merged(CASE, "reference: do_nothing\ntechnologies: {oil_boiler: {capex: 1}}")
    files = {"register.csv": FILES["register.csv"].replace("d,80", "d,0")}
    case["technologies"]["gas_boiler"]["capex"] = "1"
    reference = load_case(written(tmp_path, case, files), Changes(reference=True))
    assert values(reference.inputs["max_build"], asset="oil_boiler", place="c") == [0, 40, 0]


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ("{capacity: peek}", "needs a number or 'peak'"),
        ("{capacity: peak, age: {attribute: age, values: {default: 1998}}}", "looks like a year"),
        ("{capacity: peak, installed: {attribute: age}}", "is 15, which is no year"),
        ("{capacity: peak, installed: 2010, age: 15}", "cannot stand beside 'age'"),
        ("{capacity: peak, installed: 2010, retires: 2030}", "cannot stand beside 'retires'"),
        ("{capacity: peak, kept_until: 2030}", "counts only with 'age' or 'installed'"),
    ],
)
def test_a_bad_entry_is_refused_once(entry, problem):
    (error,) = errors(with_gas_boilers(entry), FILES)
    assert problem in str(error)


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ("technologies: {gas_boiler: {rated_on: gas}}", "needs a plant that is rated on an output"),
        ("demand: {heat: 0}", "the case has no demand for heat"),
        ("storage: {tank: {carrier: heat, duration: 1, existing: [{capacity: peak}]}}", "needs a number, but"),
    ],
)
def test_a_peak_needs_a_demand_for_the_plants_output(change, problem):
    assert problem in str(errors(merged(CASE, change), FILES)[0])


def test_a_year_of_installation_needs_model_years():
    case = merged(CASE)
    del case["time"]["years"]
    assert "counts only with 'time.years'" in str(errors(case, FILES)[0])


def test_a_column_that_is_wrong_for_the_whole_town_is_shown_for_a_few_buildings():
    rows = "".join(f"house {number},10,gas,-1,,\n" for number in range(40))
    found = errors(CASE, {"register.csv": HEADER + rows + "c,40,oil,,2005,\n"})
    assert [error.place for error in found] == [f"house {number}" for number in range(5)]
    assert found[-1].fix.endswith("This key has errors in 35 more places.")
