"""Bad input gets its file, line, key and a fix."""

import copy
import random

import pytest
from helpers import errors, load, merged
from random_cases import random_case

from uie_cli.case.errors import InputError, dotted

START = """time: {steps: 2, seasons: {day: 4380}}
carriers: {heat: , gas: }
demand: {heat: 1}
imports: {main: {carrier: gas}, hot: {carrier: heat}}
"""
# These are filled in as text, since each error must name the line on which its key stands.
PLANT = "technologies: {t: {input: gas, output: heat, capex: 1, lifetime: 9, %s}}"
STORE = "storage: {s: {carrier: heat, capex: 1, lifetime: 9, %s}}"
NETWORK = "regions: [a, b]\nnetworks: {n: {carrier: heat, capex: 1, lifetime: 9, links: [%s]}}"
FACTOR = "uncertainty: {u: {target: %s, outcomes: [{scale: 1, probability: %s}]}}"


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("limit: {}", "limit", "Did you mean 'limits'?"),
        ("demand: {heat: 2}", "demand", "repeated (first on line 3)"),
        ("format: 2", "format", "Upgrade"),
        ("economics: {discount_rate: 5}", "economics.discount_rate", "For 5 %, write 0.05"),
        ("economics: {capital: later}", "economics.capital", "'annuity' or 'upfront'"),
        ("regions: [a, a]", "regions", "listed twice"),
        ("exports: {x: {price: 1}}", "exports.x.carrier", "is missing"),
        ("exports: {x: {carrier: haet}}", "exports.x.carrier", "Did you mean 'heat'?"),
        (PLANT % "fixed_om: .nan", "technologies.t.fixed_om", "needs a number"),
        (PLANT % "fixed_om: 1e999", "technologies.t.fixed_om", "needs a number"),
        (PLANT % "fixed_om: true", "technologies.t.fixed_om", "needs a number"),
        (PLANT % "fixed_om: ", "technologies.t.fixed_om", "has no value"),
        (PLANT % "fixed_om: {hour: [1, 2]}", "technologies.t.fixed_om.hour", "cannot vary by hour"),
        (PLANT % "fixed_om: {year: {2020: 1}}", "technologies.t.fixed_om.year", "time.years"),
        (PLANT % "availability: {hour: [1, 2]}", "technologies.t.availability.hour[1]", "at most 1"),
        (PLANT % "availability: {hour: [1]}", "technologies.t.availability.hour", "has 1 entries"),
        (PLANT % "availability: [1, 1]", "technologies.t.availability", "{hour: [..]}"),
        (PLANT % "availability: {sum: [0.6, 0.6]}", "technologies.t.availability.sum", "adds up to 1.2"),
        (PLANT % "availability: {season: {dya: 1}}", "technologies.t.availability.season.dya", "day"),
        (PLANT % "availability: {file: no.csv, column: x}", "technologies.t.availability.file", "cannot be read"),
        (PLANT % "min_load: 0.5", "technologies.t.min_load", "needs 'unit_size'"),
        (PLANT % "min_load: 0.5, unit_sise: 1", "technologies.t.unit_sise", "Did you mean 'unit_size'?"),
        (PLANT % "install_cost: 5", "technologies.t.install_cost", "needs 'max_capacity'"),
        (
            "technologies: {t: {output: heat, rated_on: gas, capex: 1, lifetime: 1}}",
            "technologies.t.rated_on",
            "not an output",
        ),
        (PLANT % "capture: 0.9", "technologies.t.capture", "nothing to capture"),
        (PLANT % "regions: [town]", "technologies.t.regions[0]", "Choose from: site"),
        (PLANT % "max_capacity: 1, existing: [{capacity: 2}]", "technologies.t.max_capacity", "below the existing"),
        ("technologies: {t: {output: heat}}", "technologies.t", "neither 'capex' nor 'existing'"),
        ("technologies: {t: {output: heat, capex: 1}}", "technologies.t.capex", "needs 'lifetime'"),
        ("technologies: {t: {output: {heat: 0.9}, capex: 1, lifetime: 9}}", "technologies.t.output", "no input"),
        (
            "technologies: {t: {input: gas, output: {heat: 0}, capex: 1, lifetime: 9}}",
            "technologies.t.output.heat",
            "above 0",
        ),
        (STORE % "", "storage.s", "can hold no energy"),
        (STORE % "duration: 1, energy_capex: 1", "storage.s.energy_capex", "beside 'duration'"),
        (STORE % "duration: 1, charge_efficiency: 1.1", "storage.s.charge_efficiency", "would make energy"),
        (NETWORK % "{from: a, to: a}, {from: a, to: b}", "networks.n.links[0]", "to itself"),
        (NETWORK % "{from: a, to: b}, {from: b, to: a}", "networks.n.links[1]", "both ways"),
        (FACTOR % ("demand.heat", 0.9), "uncertainty.u.outcomes", "add up to 0.9"),
        (FACTOR % ("imports.mian.price", 1), "uncertainty.u.target", "Did you mean 'main'?"),
    ],
)
def test_one_error(text, key, words):
    (found,) = errors(START + text)
    assert (found.mark.file.name, found.mark.line, dotted(found.key)) == ("case.yaml", 5 + text.count("\n"), key)
    assert words in str(found)


def test_all_errors_come_at_once():
    found = errors("""time: {steps: 2}
carriers:
  heat: {dump: maybe}
demand:
  heat: {hour: [1, 2, 3]}
  haet: 1
technologies:
  boiler:
    input: gas
    output: heat
    capex: -1
    lifetime: 0
    min_laod: 0.2
""")
    assert [finding.mark.line for finding in found] == [3, 5, 6, 9, 11, 12, 13]


def test_a_wrong_indent_makes_nothing_free():
    found = errors(START + "technologies:\n  t:\n    output: heat\n  capex: 5\n")
    assert [(finding.mark.line, finding.fix[:3]) for finding in found] == [(6, "Add"), (8, "'ca")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no case"),
        ("a: [1\nb: 2", "not valid YAML"),
        ("a: !!python/object/apply:os.getcwd []", "tag"),
        ('name: "\\0"', "null character"),
        ("a: &x [*x]", "not defined"),
        ("a: 1\n---\nb: 2", "second YAML document"),
        ("a: " + "[" * 500 + "]" * 500, "nested"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)), "expands"),
    ],
)
def test_files_that_are_no_case(text, words):
    assert words in str(errors(text)[0])


def test_demand_that_nothing_can_supply():
    case = """carriers: {heat: , gas: }
regions: [a, b, c]
demand: {heat: 1}
imports: {main: {carrier: gas, regions: [a]}}
technologies: {t: {input: gas, output: heat, capex: 1, lifetime: 9}}
networks: {n: {carrier: gas, capex: 1, lifetime: 9, links: [{from: b, to: a}]}}
"""
    assert [(found.mark.line, found.message) for found in errors(case)] == [(3, "nothing can supply it in c")]
    may_shed = merged(case, "carriers: {heat: {lost_load: 9}}")
    assert "nothing can supply it in c" in [found.message for found in load(may_shed).warnings]


def test_a_year_of_another_length_is_a_warning():
    assert load(START).warnings == []
    assert "a year has 200 hours" in str(load(merged(START, "time: {seasons: {day: 100}}")).warnings[0])


def test_years_may_not_overlap():
    assert "overlaps 2025" in str(errors(merged(START, "time: {years: {2020: 10, 2025: 5}}"))[0])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_case_is_read_or_refused(seed):
    rng, refused = random.Random(seed), 0
    junk = [None, "", "x", -1, 0, 1e14, True, [], {}, [[]], [{}], {"hour": []}, {"year": 3}, {"a": None}, ["a", None]]
    for _ in range(100):
        case = random_case(rng.randrange(50))
        for _ in range(rng.randint(1, 3)):
            node, key = case, rng.choice(list(case))
            while isinstance(node[key], dict | list) and node[key] and rng.random() < 0.75:
                node = node[key]
                key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if rng.random() < 0.25:
                del node[key]
            else:
                node[key] = copy.deepcopy(rng.choice(junk))
        try:
            load(case)
        except InputError as error:
            refused += 1
            assert error.findings and all(found.fix and found.mark.line for found in error.findings)
    assert refused > 50
