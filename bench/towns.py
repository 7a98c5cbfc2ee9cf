"""Heat plans for whole towns, in units of T. Their map is public data that is not in this repository."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.sparse as sp
import xarray as xr
from answers import SHARED, has_data
from field import unit_of_time
from maps import PIPE, PIPES_ALONE, graph_of, written
from scipy.sparse.csgraph import connected_components
from timing import HERE, met, row, timed, uie

TOWNS = {
    "town_2000": (2000, "target", 0.01, 3, None),
    "town_5000": (5000, "pathway", 0.01, 20, 4096),
    "town_25000": (25000, "target", 0.01, 20, 4096),
    "town_25000_years": (25000, "pathway", 0.02, 75, 8192),
}
"""Each with its buildings, its case, and the gap that it must prove in so many T and MB."""
CAPPED_TOWNS = {f"{name}_capped": name for name in TOWNS}
CAP = {2025: 1.0, 2030: 0.95, 2035: 0.85, 2040: 0.75, 2045: 0.65}
"""The cap on CO2 in each model year, as a share of what the plan without a cap emits."""
TANK = {
    "carrier": "hot_water",
    "capex": 5,
    "energy_capex": 15,
    "lifetime": 30,
    "standing_loss": "0.02 %",
    "regions": {"where": {"kind": "river"}},
}
RENOVATIONS = {
    name: {
        "carrier": "heat",
        "saves": saves,
        "cost": {"sum": [fixed, {"product": [{"attribute": "boiler_kw"}, per_kw]}]},
        "lifetime": 40,
    }
    for name, saves, fixed, per_kw in (("light", 0.2, 1500, 400), ("deep", 0.5, 9000, 1050))
}
"""Their prices are such that each suits some buildings, and many take neither."""
DHNX_TIMES = 10


@cache
def town_folder(folder, buildings, seed):
    target = Path(folder, f"town-{buildings}-{seed}")
    command = [sys.executable, SHARED / "make_town_cases.py", target, f"--buildings={buildings}", f"--seed={seed}"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return target


@cache
def plain_run(name, folder, seed):
    """Return the run of a town as it is written, and the file of its result."""
    buildings, case, gap, *_ = TOWNS[name]
    case = town_folder(folder, buildings, seed) / f"{case}.yaml"
    out = case.with_suffix(".nc")
    return uie("solve", case, "--gap", gap, out=out), out


def report(name, seed, run, unit, target, megabytes):
    answer = run.answer
    ours = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s), gap {answer['gap']:.2%}, {run.megabytes:.0f} MB"
    is_met = answer["status"] == "optimal" and run.seconds <= target * unit and run.megabytes <= (megabytes or np.inf)
    row(name, seed, f"{ours}, first design at {run.first_design / unit:.1f} T", f"{target} T", met(is_met))


def town(name, folder, seed):
    if has_data(name, seed):
        unit = unit_of_time(folder, seed)
        report(name, seed, plain_run(name, folder, seed)[0], unit, *TOWNS[name][3:])


def capped_town(name, folder, seed):
    """The same town under a falling cap on CO2, with a tank at each river plant. It gets twice the time."""
    if not has_data(name, seed):
        return
    _, case, gap, target, megabytes = TOWNS[CAPPED_TOWNS[name]]
    _, plain = plain_run(CAPPED_TOWNS[name], folder, seed)
    with xr.open_dataset(plain) as result:
        # Nothing can be changed in 2025 but the buildings' own plant, so that year gets room for the gap.
        caps = {year: 1.01 * CAP[year] * co2 for year, co2 in result["annual_co2"].to_series().items()}
    capped = plain.with_name(f"{case}_capped.yaml")
    keys = {"extends": f"{case}.yaml", "limits": {"co2": {"year": caps}}, "storage": {"tank": TANK}}
    capped.write_text(json.dumps(keys))
    unit = unit_of_time(folder, seed)
    report(
        name, seed, uie("solve", capped, "--gap", gap, "--time-limit", 4 * target * unit), unit, 2 * target, megabytes
    )


def renovated_town(name, folder, seed):
    """The pathway of 5,000 buildings, with two renovations on offer to each."""
    if not has_data(name, seed):
        return
    case = town_folder(folder, 5000, seed) / "renovated.yaml"
    case.write_text(json.dumps({"extends": "pathway.yaml", "renovations": RENOVATIONS}))
    unit = unit_of_time(folder, seed)
    report(name, seed, uie("solve", case, "--gap", 0.01), unit, 30, None)


def town_beside_dhnx(name, folder, seed):
    """The pipes to all of 2,000 buildings from the river plant. DHNx gets ten times as long as uie took."""
    if not (python := os.environ.get("DHNX_PYTHON")) or not SHARED.is_dir():
        return row(name, seed, "-", "needs ../shared, and DHNX_PYTHON, which `make bench` sets", "-")
    _, plain = plain_run("town_2000", folder, seed)
    layers = tables_of(xr.load_dataset(plain), plain.parent)
    case = written(plain.with_name("pipes.yaml"), layers, "peak_kw", "", PIPES_ALONE)
    out = case.with_suffix(".nc")
    run = uie("solve", case, "--gap", 0.01, "--time-limit", 600, out=out)
    out.with_suffix(".json").write_text(json.dumps(graph_of(xr.load_dataset(out)) | PIPE))
    other = timed(HERE / "dhnx_network.py", out.with_suffix(".json"), 0.01, DHNX_TIMES * run.seconds, python=python)
    ours = f"{run.seconds:.0f} s, cost {run.answer['cost']:,.0f}, gap {run.answer['gap']:.2%}"
    is_met = run.answer["status"] == "optimal" and other.seconds >= DHNX_TIMES * run.seconds
    row(name, seed, ours, f"DHNx: {other.seconds:.0f} s, {other.answer}", met(is_met))


def tables_of(result, folder):
    """Write the graph of a town as tables, without what the streets do not join to the river, and return its map."""
    regions = result.indexes["region"]
    ends = [regions.get_indexer(result[end].values) for end in ("link_from", "link_to")]
    _, part = connected_components(sp.coo_array((np.ones(len(ends[0])), ends), shape=(len(regions),) * 2), False)
    is_joined = part == part[regions.get_loc("river 1")]
    peak = result["demand"].sel(carrier="heat").max("season").values
    nodes = pd.DataFrame({"id": regions, "peak_kw": peak, "source": (regions == "river 1").astype(int)})
    nodes[is_joined].to_csv(folder / "nodes.csv", index=False)
    metres = 1000 * result["length"].sel(asset="pipe", place=result["link"].values).values
    edges = pd.DataFrame({"from": regions[ends[0]], "to": regions[ends[1]], "length": metres})
    edges[is_joined[ends[0]]].to_csv(folder / "edges.csv", index=False)
    return {
        "junctions": "nodes.csv",
        "buildings": {"file": "nodes.csv", "having": "peak_kw"},
        "sites": {"file": "nodes.csv", "having": "source"},
        "streets": "edges.csv",
    }
