"""Sizes borefields with uie and with GHEtool, on GHEtool's four validation cases and on other loads and layouts.

    python bench/borefields.py [--ghetool PYTHON]

PYTHON is an interpreter that has GHEtool. Without it, only the four published depths are compared. Their loads are
those of Peere, Picard, Cupeiro Figueroa, Boydens and Helsen (Building Simulation 2021), as GHEtool's validation has
them.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

MONTH_HOURS = 730
HEATING = np.array([0.155, 0.148, 0.125, 0.099, 0.064, 0, 0, 0, 0.061, 0.087, 0.117, 0.144])
COOLING = np.array([0.025, 0.05, 0.05, 0.05, 0.075, 0.1, 0.2, 0.2, 0.1, 0.075, 0.05, 0.025])
NO_PEAKS = np.zeros(12)
SMALL_COOLING_PEAKS = np.array([0, 0, 22, 44, 83, 117, 134, 150, 100, 23, 0, 0])
LARGE_COOLING_PEAKS = np.array([0, 0, 34, 69, 133, 187, 213, 240, 160, 37, 0, 0])
HEATING_PEAKS = np.array([300, 268, 191, 103, 75, 0, 0, 38, 76, 160, 224, 255])
FIELD = {
    "conductivity": 3.5, "ground_temperature": 10, "heat_capacity": 2.4, "resistance": 0.2, "radius": 0.075,
    "buried_depth": 4, "min_temperature": 0, "max_temperature": 16, "years": 20, "peak_hours": 6,
}  # fmt: skip
PUBLISHED = {"case 1": 56.77, "case 2": 118.74, "case 3": 66.87, "case 4": 91.46}


def rectangle(rows, columns, spacing):
    return [[spacing * column, spacing * row] for row in range(rows) for column in range(columns)]


def example(heating, cooling, heating_peaks, cooling_peaks, holes=None, **field):
    """Return a field and its loads. A year's energies are in MWh, and the peaks in kW."""
    return {
        "field": FIELD | field | {"holes": holes or rectangle(10, 12, 6.5)},
        "loads": [list(map(float, series)) for series in
                  (1000 * heating * HEATING, 1000 * cooling * COOLING, heating_peaks, cooling_peaks)],
    }  # fmt: skip


EXAMPLES = {
    "case 1": example(300, 150, NO_PEAKS, SMALL_COOLING_PEAKS),
    "case 2": example(160, 240, [160, 142, 102, 55, 0, 0, 0, 0, 40.4, 85, 119, 136], LARGE_COOLING_PEAKS),
    "case 3": example(160, 240, [300, 266.25, 191.25, 103.125, 0, 0, 0, 0, 75.75, 159.375, 223.125, 255], NO_PEAKS),
    "case 4": example(300, 150, HEATING_PEAKS, SMALL_COOLING_PEAKS),
    "one hole": example(12, 0, HEATING_PEAKS / 50, NO_PEAKS, [[0, 0]], conductivity=2.0, resistance=0.1, years=50),
    "a line of 8": example(70, 10, HEATING_PEAKS / 8, NO_PEAKS, rectangle(1, 8, 8), conductivity=2.4, years=30),
    "an L of 19": example(
        40, 90, HEATING_PEAKS / 10, LARGE_COOLING_PEAKS / 3,
        [[6 * k, 0] for k in range(12)] + [[0, 6 * k] for k in range(1, 8)],
        ground_temperature=13, max_temperature=30, peak_hours=10, resistance=0.09,
    ),
    "15 x 20, heat only": example(
        600, 0, HEATING_PEAKS, NO_PEAKS, rectangle(15, 20, 7), conductivity=1.8, min_temperature=-2, years=50
    ),
}  # fmt: skip


def hourly_injection(loads):
    """Return a year of hours that has each month's net energy and both of its peaks."""
    hours = []
    for extracted, injected, heating_peak, cooling_peak in zip(*loads, strict=True):
        peaks = [max(cooling_peak, injected / MONTH_HOURS), -max(heating_peak, extracted / MONTH_HOURS)]
        rest = np.clip((injected - extracted - sum(peaks)) / (MONTH_HOURS - 2), peaks[1], peaks[0])
        hours += peaks + [rest] * (MONTH_HOURS - 2)
    return np.array(hours)


def depth_by_uie(example):
    from uie_cli import api

    injection = hourly_injection(example["loads"])
    case = {
        "units": {"power": "kW"},
        "time": {"steps": len(injection)},
        "carriers": {"heat": {}, "cooling": {}},
        "demand": {
            "heat": {"hour": (-injection).clip(min=0).tolist()},
            "cooling": {"hour": injection.clip(min=0).tolist()},
        },
        "technologies": {
            "field": {"borefield": example["field"] | {"carrier": "heat"}, "capex": 1, "lifetime": 50},
            "cooler": {"output": {"cooling": 1, "heat": 1}, "rated_on": "cooling", "capex": 0, "lifetime": 50},
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "case.yaml")
        file.write_text(json.dumps(case))
        result = api.solve(file)
    return (result["borefield_length"] / result["borefield_holes"]).item()


def depth_by_ghetool(example):
    import pygfunction
    from GHEtool import Borefield, GroundConstantTemperature, MonthlyGeothermalLoadAbsolute

    field = example["field"]
    load = MonthlyGeothermalLoadAbsolute(*map(np.array, example["loads"]), simulation_period=field["years"])
    load.peak_duration = field["peak_hours"]
    peer = Borefield(load=load)
    peer.ground_data = GroundConstantTemperature(
        field["conductivity"], field["ground_temperature"], 1e6 * field["heat_capacity"]
    )
    x, y = np.array(field["holes"], dtype=float).T
    peer.set_borefield(pygfunction.borefield.Borefield(100, field["buried_depth"], field["radius"], x, y))
    peer.Rb = field["resistance"]
    peer.set_max_fluid_temperature(field["max_temperature"])
    peer.set_min_fluid_temperature(field["min_temperature"])
    return float(peer.size(100, L3_sizing=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--ghetool", help="a Python that has GHEtool")
    parser.add_argument("--as-peer", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.as_peer:
        print(json.dumps({name: depth_by_ghetool(one) for name, one in EXAMPLES.items()}))
        return
    expected = PUBLISHED
    if arguments.ghetool:
        peer = subprocess.run([arguments.ghetool, __file__, "--as-peer"], stdout=subprocess.PIPE, check=True)
        expected = json.loads(peer.stdout.splitlines()[-1])
    print("| Example | GHEtool, m | uie, m | Difference |\n| --- | --- | --- | --- |")
    differences = []
    for name, theirs in expected.items():
        ours = depth_by_uie(EXAMPLES[name])
        differences.append(ours / theirs - 1)
        print(f"| {name} | {theirs:.2f} | {ours:.2f} | {100 * differences[-1]:+.2f} % |", flush=True)
    sys.exit(max(map(abs, differences)) > 0.01)


if __name__ == "__main__":
    main()
