"""The benchmarks of the cases that planners bring, timed in units of T: what `district` takes to a gap of 1 %."""

import math
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import urban
from timing import HERE, check_against_pypsa, make, met, row, timed, uie

FIELD_CASES = ("utility", "streets", "island", "decades", "weather", "depot")
BESIDE_DIRECT = ("utility", "streets", "island")
"""These must be five times faster than `direct`; the others must fit in MEGABYTES."""
PROVEN, FIRST_DESIGN, MEGABYTES, TIMES = 10, 3, 2048, 5
GIVE_UP = 20
"""In units of T, as PROVEN and FIRST_DESIGN are."""


@cache
def unit_of_time(folder, seed):
    return uie("solve", make(folder, seed) / "district.yaml", "--gap", 0.01).seconds


@cache
def field_cases(folder, seed, blocks=100):
    target = Path(folder, f"field-{seed}-{blocks}")
    command = [sys.executable, HERE / "make_field_cases.py", target, f"--seed={seed}", f"--blocks={blocks}"]
    subprocess.run(command, check=True)
    return target


def field(name, folder, seed, is_quick=False):
    case = urban.write(Path(folder, name)) if name == "urban" else field_cases(folder, seed) / f"{name}.yaml"
    unit = unit_of_time(folder, seed)
    command, *options = ("stochastic", "--no-compare") if name == "weather" else ("solve",)
    run = uie(command, case, *options, "--gap", 0.01, "--time-limit", GIVE_UP * unit)
    is_proven = run.answer["status"] == "optimal"

    def took(seconds):
        return f"{seconds / unit:.1f} T ({seconds:.0f} s)" if seconds < math.inf else "none"

    gap = "no design" if run.answer.get("gap") is None else f"gap {run.answer['gap']:.2%}"
    ours, is_met = f"{took(run.seconds)}, {gap}", is_proven and run.seconds <= PROVEN * unit
    row(f"{name}, time to 1 %", seed, ours, f"{PROVEN} T, with T = {unit:.1f} s", met(is_met))
    first = min(run.first_design, math.inf if run.answer.get("gap") is None else run.seconds)
    row(f"{name}, first design", seed, took(first), f"{FIRST_DESIGN} T", met(first <= FIRST_DESIGN * unit))
    if name not in BESIDE_DIRECT:
        row(f"{name}, memory", seed, f"{run.megabytes:.0f} MB", f"{MEGABYTES} MB", met(run.megabytes <= MEGABYTES))
        return
    row(f"{name}, memory", seed, f"{run.megabytes:.0f} MB", "-", "-")
    if is_met and not is_quick:
        allowed = TIMES * run.seconds
        direct = uie("solve", case, "--strategy", "direct", "--time-limit", allowed + 2)
        is_ahead = direct.answer["status"] != "optimal" or direct.seconds > allowed
        theirs = (
            f"direct at {allowed:.0f} s: {direct.gap_at(allowed)}" if is_ahead else f"direct: {direct.seconds:.0f} s"
        )
        row(f"{name}, beside direct", seed, ours, theirs, met(is_ahead))
        if name == "island":
            beside_pypsa(case, seed, run)


def beside_pypsa(case, seed, run):
    if not (python := os.environ.get("PYPSA_PYTHON")):
        return row("island, PyPSA", seed, "-", "PYPSA_PYTHON is not set; `make bench` sets it", "-")
    check_against_pypsa(case, python)
    other = timed(HERE / "pypsa_hourly.py", case, TIMES * run.seconds, python=python)
    theirs = f"PyPSA: {'done' if other.answer['status'] == 'optimal' else 'unfinished'} at {other.seconds:.0f} s"
    row("island, beside PyPSA", seed, f"{run.seconds:.0f} s", theirs, met(other.seconds > TIMES * run.seconds))


def streets400(name, folder, seed):
    run = uie("solve", field_cases(folder, seed, 400) / "streets.yaml", "--time-limit", 600)
    ours = f"gap {run.answer['gap']:.2%} at {run.seconds:.0f} s"
    row("streets, 400 blocks", seed, ours, "2 % at ten minutes", met(run.answer["gap"] <= 0.02))


def quick(name, folder, seed):
    """Each field case once, with nothing beside it."""
    for case in (*FIELD_CASES, "urban"):
        field(case, folder, seed, is_quick=True)
