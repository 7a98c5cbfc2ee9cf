"""Ratings, reactive power, reinforcement and feeders, against hand calculation and published figures."""

import math

import pytest
from helpers import FAULTS, load, merged, near, run, solved, uie


def text(name):
    return (FAULTS / "grids" / f"{name}.yaml").read_text()


@pytest.mark.parametrize("name", ["line_mva", "pv_reactive"])
def test_a_case_that_no_true_flow_can_serve_is_not_valid(name):
    assert run(FAULTS / "grids" / f"{name}.yaml").status in ("infeasible", "invalid")


def test_a_rating_of_current_is_less_power_at_a_lower_voltage():
    """5 MW at 0.8 are 6.25 MVA, and at 0.92 per unit the current of 6.8."""
    case = merged(text("line_mva"), "networks: {feeder: {existing: [{capacity: 6.4 MVA}], source_voltage: 0.92}}")
    assert run(case).status == "optimal"
    assert run(merged(case, "networks: {feeder: {rating: current}}")).status != "optimal"


@pytest.mark.slow
def test_reactive_power_stays_on_the_line_beside_pv():
    result = solved(merged(text("pv_reactive"), "networks: {feeder: {min_voltage: 0.9}}"))
    assert result["voltage"].min().item() == pytest.approx(0.918, abs=1e-3)
    helped = merged(text("pv_reactive"), "technologies: {pv: {power_factor: -0.85}}")
    assert solved(helped)["voltage"].min().item() == pytest.approx(1, abs=1e-4)


def test_two_circuits_share_the_flow_by_their_reactances():
    assert solved(FAULTS / "grids" / "dc_second_circuit.yaml")["cost"].item() == near(1_927_200)


@pytest.mark.parametrize("name", ["reinforce_mesh", "reinforce_radial"])
def test_capacity_without_impedance_gets_a_warning(name):
    assert any("its impedance stays" in str(found) for found in load(text(name)).warnings)


def test_the_diagnosis_says_that_capacity_mends_no_voltage(tmp_path):
    ran = uie("solve", FAULTS / "grids" / "reinforce_radial.yaml", "--out", tmp_path / "a.nc")
    assert ran.exit_code == 3 and "leaves its impedance as it is" in " ".join((ran.stdout + ran.stderr).split())


def test_a_parallel_circuit_draws_the_flow_to_itself():
    """Two circuits from a to b take 4/5 of 14 MW, which is too much. Three take 6/7, or 4 MW each."""
    circuits = """networks:
  lines: {unit_size: remove, capex: remove, lifetime: remove}
  second: &circuit {carrier: electricity, physics: dc, unit_size: 5, max_capacity: 5, capex: 30000, lifetime: 40,
                    links: [{from: a, to: b, reactance: 1}]}
  third: *circuit"""
    case = merged(text("reinforce_mesh"), circuits)
    result = solved(case)
    assert result["sent_forward"].sel(link="a -> b").values.ravel() == near([4, 4, 4])


def test_a_second_circuit_holds_the_voltage_and_the_cheaper_type_is_chosen():
    circuits = """variants: remove
networks:
  feeder: {existing: [{capacity: 5}], unit_size: remove, capex: remove, lifetime: remove}
  thin: {carrier: electricity, physics: ac, nominal_voltage: 10 kV, unit_size: 5, max_capacity: 5, lifetime: 40,
         capex: 30000, links: [{from: a, to: b, resistance: 1.2, reactance: 1.2}]}
  thick: {carrier: electricity, physics: ac, nominal_voltage: 10 kV, unit_size: 5, max_capacity: 5, lifetime: 40,
          capex: 3e6, links: [{from: a, to: b, resistance: 1, reactance: 1}]}
groups: {cable: {members: [thin, thick], choose: 1}}
technologies: {diesel: {output: electricity, regions: [b], variable_om: 300, capex: 500000, lifetime: 20}}"""
    result = solved(merged(text("reinforce_radial"), circuits))
    assert result["built"].sum(["place", "year"]).to_series().to_dict() == near(
        {"diesel": 0, "feeder": 0, "thin": 5, "thick": 0}
    )
    assert result["voltage"].min().item() == pytest.approx(0.933, abs=1e-3)


def test_a_compressors_gas_is_counted_once():
    result = solved(merged(text("compressor_gas_twice"), "networks: {pipes: {min_pressure: 383 kPa}}"))
    burnt = 5e-4 * 1000 * 0.5 * 384.7
    assert result["true_flow"].values.ravel() == pytest.approx([1000 + burnt, 1000], rel=1e-3)
    assert result["pressure"].sel(region="b").item() == pytest.approx(
        math.sqrt(400**2 - (100 + burnt / 10) ** 2), rel=1e-4
    )
