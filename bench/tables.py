"""How the time and the memory of reading a table grow from one year of quarter hours to ten.

    python bench/tables.py

Each reading has a process of its own, in which a small table has loaded the libraries, so that only the reading counts.
"""

import gzip
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from uie_cli.case.load import load_case

RUNS = 3
CASE = """time: {steps: %d, start: 2015-01-01, zone: Europe/Berlin}
carriers: {e: }
demand: {e: {file: %s}}
imports: {grid: {carrier: e, price: 50}}
"""


def write_tables(folder: Path, days: int) -> dict[str, Path]:
    """Write a load in three forms, each with a case that takes its first year, and return the cases by form."""
    times = pd.date_range("2015-01-01", periods=days * 96, freq="15min", tz="Europe/Berlin")
    load = pd.Series(np.random.default_rng(1).uniform(10, 90, len(times)).round(3), name="Load [kWh]")
    local = load.set_axis(times.strftime("%d.%m.%Y %H:%M").rename("Time"))
    dates = pd.date_range("2015-01-01", periods=days, name="Date")
    forms = {
        "Local times, decimal commas": ("local.csv", local.to_csv(sep=";", decimal=",").encode()),
        "Times with offsets, in .gz": ("iso.csv.gz", gzip.compress(load.set_axis(times).to_csv().encode())),
        "A row per day": ("days.csv", pd.DataFrame(load.to_numpy().reshape(-1, 96), dates).to_csv().encode()),
    }
    cases = {}
    for form, (name, data) in forms.items():
        (folder / f"{days}-{name}").write_bytes(data)
        cases[form] = folder / f"{days}-{name}.yaml"
        cases[form].write_text(CASE % (min(days, 365) * 24, f"{days}-{name}"))
    return cases


def measure(small: Path, case: Path) -> None:
    """Print the CPU seconds and the megabytes that loading a case adds to this process."""
    load_case(small)
    before, started = _peak_megabytes(), time.process_time()
    load_case(case)
    print(time.process_time() - started, _peak_megabytes() - before)


def _peak_megabytes() -> float:
    """Return this process's own peak. On Linux, ru_maxrss would begin at that of its parent."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def median_of_runs(small: Path, case: Path) -> list[float]:
    runs = [subprocess.check_output([sys.executable, __file__, small, case]).split() for _ in range(RUNS)]
    return [statistics.median(map(float, figures)) for figures in zip(*runs, strict=True)]


def main() -> None:
    print("| Form | One year | Ten years | Time | Memory |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        small, one, ten = (write_tables(Path(folder), days) for days in (2, 365, 3653))
        for form in small:
            (t1, m1), (t10, m10) = (median_of_runs(small[form], cases[form]) for cases in (one, ten))
            figures = (
                f"{t1:.2f} s, {m1:.0f} MB | {t10:.1f} s, {m10:.0f} MB | {t10 / t1:.1f} times | {m10 / m1:.1f} times"
            )
            print(f"| {form} | {figures} |", flush=True)


if __name__ == "__main__":
    measure(Path(sys.argv[1]), Path(sys.argv[2])) if len(sys.argv) == 3 else main()
