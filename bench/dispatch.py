"""The benchmark of dispatch: the year of a heat plant in rolling windows, in units of T as in field.py."""

from field import PROVEN, field_cases, unit_of_time
from studies import write
from timing import met, row, uie

DESIGN = {
    "built": {"engine": 8, "heat_pump": 4.5, "boiler": 20, "electrode_boiler": 2, "tank": 12},
    "built_energy": {"tank": 100},
}


def dispatch(name, folder, seed):
    cases, unit = field_cases(folder, seed), unit_of_time(folder, seed)
    run = uie("dispatch", cases / "utility.yaml", "--design", write(cases, "design.yaml", DESIGN))
    ours = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s), {run.megabytes:.0f} MB, {run.answer['windows']} windows"
    row("utility, dispatch", seed, ours, f"{PROVEN} T, with T = {unit:.1f} s", met(run.seconds <= PROVEN * unit))
