"""Feeders from pandapower's files, against pandapower's own power flow and published figures."""

import pandapower
import pandapower.networks
import pytest
from helpers import at, errors, load, merged, near, parsed, parsed_keys, solved

from uie_cli.planning.refinement.true_flows import TrueFlows
from uie_cli.results.audit import audit

FEEDER = """
time: {steps: 1, step_hours: 8760}
carriers: {power: }
imports: {grid: {carrier: power, price: 1, regions: [source]}}
networks: {feeder: {carrier: power, file: net.json}}
"""
TWO_BUSES = """
time: {steps: 1, step_hours: 8760}
regions: [a, b]
carriers: {power: }
demand: {power: {region: {a: 0, b: 1}}}
imports: {grid: {carrier: power, price: 1, regions: [a]}}
networks:
  line: {carrier: power, physics: ac, source: a, base_power: 1, existing: [{capacity: 5}],
         links: [{from: a, to: b, reactance: 0.1}]}
"""


def feeder(net, keys=""):
    """Return a case that buys at each external grid, and its files."""
    is_named = net.bus["name"].is_unique and all(isinstance(name, str) for name in net.bus["name"])
    sources = [net.bus["name"][bus] if is_named else f"bus {bus}" for bus in net.ext_grid["bus"]]
    entry = {"carrier": "power", "file": "net.json"} | parsed_keys(keys)
    case = merged(FEEDER, at("imports.grid.regions", sources), at("networks.feeder", entry))
    return case, {"net.json": pandapower.to_json(net)}


def short_line(**line):
    net = pandapower.create_empty_network()
    start, end = pandapower.create_buses(net, 2, 20.0)
    pandapower.create_ext_grid(net, start)
    pandapower.create_line_from_parameters(net, start, end, 5, 0.2, 0.3, 0, 0.2, **line)
    pandapower.create_load(net, end, 5)
    return net


def with_every_part():
    """Return pandapower's example with a tap, two circuits and a second source, beside its gen, sgen and shunt."""
    net = pandapower.networks.example_simple()
    net.line.loc[1, "parallel"] = 2
    net.trafo[["tap_pos", "shift_degree"]] = -2, 0.0
    net.load["p_mw"], net.ext_grid["va_degree"] = 40.0, 0.0
    pandapower.create_line(net, far := pandapower.create_bus(net, 20, "far"), 4, 9.0, "NA2XS2Y 1x240 RM/25 12/20 kV")
    pandapower.create_ext_grid(net, far, 1.05)
    net.line["max_i_ka"] = 2.0
    return net


def test_the_ieee_33_bus_feeder():
    case, files = feeder(pandapower.networks.case33bw())
    result = solved(case, files=files)
    assert result["true_flow"].sel(link="bus 0 -> bus 1").item() - 3.715 == pytest.approx(0.2027, abs=2e-4)
    assert result["voltage"].min().item() == pytest.approx(0.913, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: pandapower.networks.create_cigre_network_mv("pv_wind"),
        pandapower.networks.create_kerber_landnetz_freileitung_1,
        pandapower.networks.mv_oberrhein,
    ],
    ids=["cigre", "kerber", "oberrhein"],
)
@pytest.mark.filterwarnings("ignore:tap_dependency_table")
def test_losses_and_the_lowest_voltage_are_those_of_pandapower(make):
    case, files = feeder(net := make())
    pandapower.runpp(net, numba=False)
    result = solved(case, files=files)
    losses = result["imported"].sum().item() + net.res_sgen["p_mw"].sum() - net.res_load["p_mw"].sum()
    assert losses == pytest.approx(net.res_line["pl_mw"].sum() + net.res_trafo["pl_mw"].sum(), rel=0.005)
    assert result["voltage"].min().item() == pytest.approx(net.res_bus["vm_pu"].min(), abs=1e-4)


def test_every_part_gives_pandapowers_voltages_and_is_audited():
    case, files = feeder(net := with_every_part())
    pandapower.runpp(net, numba=False)
    result = solved(case, files=files)
    voltage = result["voltage"].squeeze().to_series()
    assert voltage.values == pytest.approx(net.res_bus["vm_pu"].set_axis(net.bus["name"])[voltage.index], abs=2e-5)
    assert result["imported"].sel(region="far").item() == pytest.approx(net.res_ext_grid["p_mw"][1], rel=0.01)
    for name in ("tap_ratio", "iron_loss", "shunt", "held_voltage"):
        assert audit(result.drop_vars(name)), name
    assert audit(result.assign(is_further_source=result["held_voltage"] > 0))


def test_a_line_keeps_its_loading_limit():
    inputs = load(*feeder(short_line(max_loading_percent=50))).inputs
    assert inputs["existing"].sum().item() == near(0.5 * 3**0.5 * 20 * 0.2)


def test_generators_get_a_warning_whose_advice_works():
    net = short_line()
    pandapower.create_sgen(net, 1, 4, scaling=0.5)
    (warning,) = load(*feeder(net)).warnings
    assert "Add 'generation_profile'" in str(warning)
    loaded = load(*feeder(net, "generation_profile: 0.25"))
    assert (loaded.inputs["availability"].item(), loaded.warnings) == (0.25, [])
    assert loaded.inputs["existing"].sel(asset="feeder_generators").sum().item() == near(2)
    assert "has no effect" in str(errors(*feeder(short_line(), "generation_profile: 1"))[0])


def test_what_is_left_out_is_named():
    net, limited = short_line(), short_line()
    pandapower.create_storage(net, 1, 1, 2)
    pandapower.create_line_from_parameters(net, *pandapower.create_buses(net, 2, 20.0), 5, 0.2, 0.3, 0, 0.2)
    (warning,) = load(*feeder(net)).warnings
    assert "its stores, the lines that no external grid reaches (at bus 2, bus 3)" in str(warning)
    limited.bus["min_vm_pu"] = 0.95
    (warning,) = load(*feeder(limited)).warnings
    assert "add 'min_voltage: 0.95'" in str(warning)
    assert load(*feeder(limited, "min_voltage: 0.95")).warnings == []


@pytest.mark.parametrize(
    ("buses", "message"),
    [
        ("[{region: b, source: true}]", "needs a 'voltage'"),
        ("[{region: a, voltage: 1}]", "Give it as 'source_voltage'"),
        ("[{region: b, voltage: 1.2}]", "outside the limits"),
        ("[{region: b, shunt: 1}, {region: b, voltage: 1}]", "is listed twice"),
    ],
)
def test_a_bus_that_cannot_be(buses, message):
    assert message in str(errors(merged(TWO_BUSES, at("networks.line.buses", buses)))[0])


def test_a_file_that_is_no_feeder_is_refused():
    assert "is no whole network of pandapower" in str(errors(FEEDER, {"net.json": '{"_module": "os"}'})[0])


def test_an_import_at_every_bus_gets_a_warning_whose_advice_works():
    everywhere = merged(TWO_BUSES, at("imports.grid.regions", "remove"))
    (warning,) = load(everywhere).warnings
    assert "at every bus of 'line'" in str(warning)
    assert "'regions: [a]'" in str(warning)
    assert load(TWO_BUSES).warnings == []


def test_the_rounds_end_when_one_changes_nothing(monkeypatch):
    """A held voltage drives a current through a line that carries no power. No linear form of the flow has its loss."""
    reviews = []
    review = TrueFlows.review
    monkeypatch.setattr(TrueFlows, "review", lambda *given, **named: reviews.append(1) or review(*given, **named))
    line = "{links: [{from: a, to: b, reactance: 0.1, resistance: 0.1}], buses: [{region: b, voltage: 1.03}]}"
    result = solved(merged(TWO_BUSES, "demand: {power: {region: {a: 1, b: 0}}}", at("networks.line", parsed(line))))
    assert result["loss_error"].item() > 0.002
    assert len(reviews) == 2
