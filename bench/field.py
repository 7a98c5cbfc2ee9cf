"""The benchmarks of the cases that planners bring, timed in units of T: what `district` takes to a gap of 1 %."""

import math
import subprocess
import sys
from functools import cache
from pathlib import Path

from timing import HERE, make, met, row, uie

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
def field_cases(folder, seed):
    target = Path(folder, f"field-{seed}")
    subprocess.run([sys.executable, HERE / "make_field_cases.py", target, f"--seed={seed}"], check=True)
    return target


def field(name, folder, seed):
    case, unit = field_cases(folder, seed) / f"{name}.yaml", unit_of_time(folder, seed)
    command, *options = ("stochastic", "--no-compare") if name == "weather" else ("solve",)
    run = uie(command, case, *options, "--time-limit", GIVE_UP * unit)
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
    if is_met:
        allowed = TIMES * run.seconds
        direct = uie("solve", case, "--strategy", "direct", "--time-limit", allowed + 2)
        is_ahead = direct.answer["status"] != "optimal" or direct.seconds > allowed
        theirs = (
            f"direct at {allowed:.0f} s: {direct.gap_at(allowed)}" if is_ahead else f"direct: {direct.seconds:.0f} s"
        )
        row(f"{name}, beside direct", seed, ours, theirs, met(is_ahead))
