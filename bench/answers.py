"""How soon real cases have a valid design at default settings, in units of T. Most need data from outside."""

import math
import subprocess
import sys
from pathlib import Path

from field import unit_of_time
from timing import HERE, first_design, met, row, uie

SHARED = HERE.parent.parent / "shared" / "bench"
PLANNERS = ("quarter_air", "quarter_ground", "quarter_cold", "plant")
COLD_QUARTERS = {
    "cold_as_written": SHARED / "planners" / "quarter_cold.yaml",
    "cold_in_new_keys": HERE / "quarter_loop.yaml",
}
FIRST_TOWNS = {"town_target": (2000, "target"), "town_pathway": (500, "pathway")}
PROVEN, MEGABYTES = 15, 2048
"""The time in which the cases that have such a target must reach 1 %, and the memory of `quarter_air`."""


def _first_design(name, seed, seconds, unit, target):
    took = f"{seconds / unit:.1f} T ({seconds:.0f} s)" if seconds < math.inf else "none"
    is_met = seconds <= target * unit
    row(f"{name}, first design", seed, took, f"{target} T, with T = {unit:.1f} s", met(is_met))


def _proof(name, seed, run, unit):
    gap = "no bound" if run.answer.get("gap") is None else f"gap {run.answer['gap']:.2%}"
    is_met = run.answer["status"] == "optimal" and run.seconds <= PROVEN * unit
    row(f"{name}, time to 1 %", seed, f"{run.seconds / unit:.1f} T, {gap}", f"{PROVEN} T", met(is_met))


def has_data(name, seed):
    if not SHARED.is_dir():
        row(name, seed, "-", "its inputs are not beside this repository", "-")
    return SHARED.is_dir()


def first_town(name, folder, seed):
    if not has_data(name, seed):
        return
    (buildings, case), unit = FIRST_TOWNS[name], unit_of_time(folder, seed)
    target = Path(folder, f"{name}-{seed}")
    command = [sys.executable, SHARED / "make_town_cases.py", target, f"--buildings={buildings}", f"--seed={seed}"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    _first_design(name, seed, first_design(target / f"{case}.yaml", (PROVEN + 5) * unit), unit, 3)


def planner(name, folder, seed):
    if not has_data(name, seed):
        return
    unit, case = unit_of_time(folder, seed), SHARED / "planners" / f"{name}.yaml"
    if name not in ("quarter_air", "plant"):
        _first_design(name, "-", first_design(case, (PROVEN + 5) * unit), unit, 4)
        return
    run = uie("solve", case, "--time-limit", (PROVEN + 5) * unit)
    _first_design(name, "-", run.first_design, unit, 4)
    _proof(name, "-", run, unit)
    if name == "quarter_air":
        row(f"{name}, memory", "-", f"{run.megabytes:.0f} MB", f"{MEGABYTES} MB", met(run.megabytes <= MEGABYTES))


def cold_quarter(name, folder, seed):
    """Twelve buildings with a borefield and a cold network: as a newcomer wrote them, and by their temperatures."""
    if not has_data(name, seed):
        return
    unit = unit_of_time(folder, seed)
    run = uie("solve", COLD_QUARTERS[name], "--gap", 0.02, "--time-limit", 45 * unit)
    gap = "no bound" if run.answer.get("gap") is None else f"gap {run.answer['gap']:.2%}"
    is_met = run.answer["status"] == "optimal" and run.seconds <= 30 * unit and run.megabytes <= 4096
    ours = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s), {gap}, {run.megabytes:.0f} MB"
    row(f"{name}, time to 2 %", "-", ours, f"30 T and 4096 MB, with T = {unit:.1f} s", met(is_met))


def region_1(name, folder, seed):
    unit, case = unit_of_time(folder, seed), HERE.parent / "cases" / "north_china" / "region_1.yaml"
    run = uie("stochastic", case, "--time-limit", (PROVEN + 5) * unit)
    _first_design(name, "-", run.first_design, unit, 3)
    _proof(name, "-", run, unit)
