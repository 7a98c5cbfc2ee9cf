"""The benchmarks of docs/benchmarks.md: python bench/run.py [NAME ...] [--seeds 1 2 3].

Run it with nothing else running. Each line is a row of a Markdown table.
"""

import argparse
import math
import os
import statistics
import tempfile
from pathlib import Path

import xarray as xr
from answers import COLD_QUARTERS, FIRST_TOWNS, PLANNERS, cold_quarter, first_town, planner, region_1
from dispatch import dispatch, minimum_times
from field import FIELD_CASES, field, quick, streets400
from maps import dhnx, maps
from studies import days, evaluate, scenarios, shipped, stochastic
from tariffs import tariffs
from timing import GAPS, HERE, check_against_pypsa, make, met, row, timed, uie
from towns import CAPPED_TOWNS, TOWNS, capped_town, renovated_town, town, town_beside_dhnx

TIMES = 5


def race(name, folder, seed):
    """`direct` gets just long enough to decide each target."""
    case = make(folder, seed) / f"{name}.yaml"
    auto = uie("solve", case, "--gap", GAPS[name])
    allowed = TIMES * auto.seconds
    limit = max(allowed, 10 * auto.first_design if name == "district" else 0) + 2
    direct = uie("solve", case, "--gap", GAPS[name], "--strategy", "direct", "--time-limit", limit)
    reached = direct.seconds if direct.answer["status"] == "optimal" else math.inf
    theirs = (
        f"direct: {reached:.1f} s" if reached < math.inf else f"direct at {allowed:.0f} s: {direct.gap_at(allowed)}"
    )
    ours = f"{auto.seconds:.1f} s, gap {auto.answer['gap']:.2%}, cost {auto.answer['cost'] / 1e6:.2f}e6"
    row(name, seed, ours, theirs, met(auto.answer["status"] == "optimal" and reached > allowed))
    if name == "district":
        first = f"{direct.first_design:.0f} s" if direct.first_design < math.inf else f"none in {limit:.0f} s"
        is_met = direct.first_design >= 10 * auto.first_design
        row("district, first design", seed, f"{auto.first_design:.1f} s", f"direct: {first}", met(is_met))
    if name == "hourly":
        beside_pypsa(case, seed, auto)


def beside_pypsa(case, seed, auto):
    if not (python := os.environ.get("PYPSA_PYTHON")):
        return row("hourly, PyPSA", seed, "-", "PYPSA_PYTHON is not set; `make bench` sets it", "-")
    check_against_pypsa(case, python)
    built = timed(HERE / "build_only.py", case, python=python).answer["build_seconds"]
    other = timed(HERE / "pypsa_hourly.py", case, TIMES * auto.seconds, python=python)
    finished = other.answer["status"] == "optimal"
    theirs = f"PyPSA: {'done' if finished else 'unfinished'} at {other.seconds:.0f} s"
    row("hourly, time", seed, f"{auto.seconds:.1f} s", theirs, met(other.seconds > TIMES * auto.seconds))
    their_build = other.answer["build_seconds"]
    row("hourly, building", seed, f"{built:.2f} s", f"PyPSA: {their_build:.2f} s", met(built <= their_build / 2))
    is_met = auto.megabytes <= other.megabytes
    row("hourly, memory", seed, f"{auto.megabytes:.0f} MB", f"PyPSA: {other.megabytes:.0f} MB", met(is_met))


def small(name, folder, seed):
    cases = sorted((HERE.parent / "cases" / "small").glob("*.yaml"))
    cases += (HERE.parent.parent / "shared" / "acceptance").glob("boulder.yaml")
    for case in cases:
        runs = [[uie("solve", case, "--strategy", way).seconds for way in ("auto", "direct")] for _ in range(3)]
        auto, direct = map(statistics.median, zip(*runs, strict=True))
        row(f"small: {case.stem}", "-", f"{auto:.1f} s", f"direct: {direct:.1f} s", met(auto <= 1.2 * direct))


def build60(name, folder, seed):
    few, many = (timed(HERE / "build_only.py", make(folder, seed, n) / "district.yaml").answer for n in (6, 60))
    seconds = [answer["read_seconds"] + answer["build_seconds"] for answer in (few, many)]
    ours, base = (f"{s:.1f} s, {a['megabytes']:.0f} MB" for s, a in ((seconds[1], many), (seconds[0], few)))
    is_met = seconds[1] <= 12 * seconds[0] and many["megabytes"] <= 12 * few["megabytes"]
    row("60 regions, reading and building", seed, ours, f"6 regions: {base}", met(is_met))


def solve60(name, folder, seed):
    run = uie("solve", make(folder, seed, 60) / "district.yaml", "--time-limit", 1800)
    first = f"first design at {run.first_design:.0f} s, {run.megabytes:.0f} MB"
    row("60 regions, 30 minutes", seed, f"{run.seconds:.0f} s, gap {run.gap_at(math.inf)}", first, "-")


def front(name, folder, seed):
    case, out = make(folder, seed) / "district.yaml", Path(folder, f"front-{seed}.nc")
    together = uie("pareto", case, "--points", 9, "--gap", 0.01, out=out)
    caps = xr.load_dataset(out)["total_co2_limit"].values
    limits = [["--set", f"limits.total_co2={cap}"] if cap < math.inf else [] for cap in caps]
    apart = sum(uie("solve", case, "--gap", 0.01, "--time-limit", 600, *limit).seconds for limit in limits)
    is_met = together.answer["status"] == "optimal" and together.seconds <= apart / 2
    row(
        f"district, front of {len(caps)}",
        seed,
        f"{together.seconds:.0f} s",
        f"separate runs: {apart:.0f} s",
        met(is_met),
    )


BENCHMARKS = dict.fromkeys(GAPS, race) | {"small": small, "front": front, "build60": build60, "solve60": solve60}
BENCHMARKS |= {study.__name__: study for study in (stochastic, scenarios, evaluate, days, shipped)}
BENCHMARKS |= {study.__name__: study for study in (minimum_times, dispatch, maps, dhnx, tariffs)}
BENCHMARKS |= dict.fromkeys((*FIELD_CASES, "urban"), field) | {"streets400": streets400, "quick": quick}
BENCHMARKS |= dict.fromkeys(FIRST_TOWNS, first_town) | dict.fromkeys(PLANNERS, planner) | {"region_1": region_1}
BENCHMARKS |= dict.fromkeys(TOWNS, town) | dict.fromkeys(CAPPED_TOWNS, capped_town) | {"town_dhnx": town_beside_dhnx}
BENCHMARKS |= {"town_renovated": renovated_town} | dict.fromkeys(COLD_QUARTERS, cold_quarter)
ALL_SEEDS = {*GAPS, *FIRST_TOWNS, *TOWNS, *CAPPED_TOWNS, *FIELD_CASES, "front", "build60", "town_renovated"}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of: {', '.join(BENCHMARKS)}")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    row("What", "Seed", "uie", "Beside", "Target")
    row(*["---"] * 5)
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.names or [name for name in BENCHMARKS if name != "quick"]:
            for seed in arguments.seeds[: None if name in ALL_SEEDS else 1]:
                BENCHMARKS[name](name, folder, seed)


if __name__ == "__main__":
    main()
