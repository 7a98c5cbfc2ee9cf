"""The benchmarks of operation: a heat plant's year with minimum times, and in rolling windows, in units of T."""

from field import PROVEN, field_cases, unit_of_time
from studies import write
from timing import met, row, uie

DESIGN = {
    "built": {"engine": 8, "heat_pump": 4.5, "boiler": 20, "electrode_boiler": 2, "tank": 12},
    "built_energy": {"tank": 100},
}
WITH_MINIMUM_TIMES = 15
"""The target for a proven 1 %, in units of T."""


def minimum_times(name, folder, seed):
    case, unit = field_cases(folder, seed) / "utility.yaml", unit_of_time(folder, seed)
    times = ("--set", "technologies.engine.min_up=4", "--set", "technologies.engine.min_down=2")
    run = uie("solve", case, *times, "--time-limit", 2 * WITH_MINIMUM_TIMES * unit)
    is_met = run.answer["status"] == "optimal" and run.seconds <= WITH_MINIMUM_TIMES * unit
    ours, target = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s)", f"{WITH_MINIMUM_TIMES} T, with T = {unit:.1f} s"
    row("utility, minimum times", seed, ours, target, met(is_met))


def dispatch(name, folder, seed):
    cases, unit = field_cases(folder, seed), unit_of_time(folder, seed)
    run = uie("dispatch", cases / "utility.yaml", "--design", write(cases, "design.yaml", DESIGN))
    ours = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s), {run.megabytes:.0f} MB, {run.answer['windows']} windows"
    row("utility, dispatch", seed, ours, f"{PROVEN} T, with T = {unit:.1f} s", met(run.seconds <= PROVEN * unit))
