"""The benchmarks of heat plans: two real maps from ../shared/data, and made-up ones of growing size."""

import json
import os
from pathlib import Path

import xarray as xr
from field import unit_of_time
from timing import HERE, met, row, timed, uie

DATA = HERE.parent.parent / "shared" / "data"
CASE = """
units: {power: kW, currency: EUR}
economics: {discount_rate: 4 %}
time: {load_levels: 4}
map: MAP
carriers: {electricity: , hot_water: , heat: }
demand: {heat: {load: {peak: {attribute: PEAK}, full_load_hours: {attribute: HOURS}, hot_water: 15 %}}}
imports: {grid: {carrier: electricity, price: {region: {sites: 0.14, buildings: 0.27}}}}
technologies:
  plant: {input: electricity, output: {hot_water: 3}, capex: 800, lifetime: 25, regions: sites}
  substation: {input: hot_water, output: {heat: 0.99}, capex: 150, lifetime: 25, regions: buildings}
  home_heat_pump: {input: electricity, output: {heat: 2.9}, capex: 1500, lifetime: 18, regions: buildings}
groups: {heating: {members: [substation, home_heat_pump], choose: 1}}
networks:
  pipe:
    {carrier: hot_water, links: streets, lifetime: 40, pipes: {supply: 80, return: 50, diameters:
      {25: {cost: 718, loss: 14}, 100: {cost: 1090, loss: 24}, 300: {cost: 2183, loss: 38}}}}
variants: {all: {groups: {heating: {force: {substation: buildings}}}}}
"""
PIPE = {"capex": 300, "install_cost": 750_000}
PIPES_ALONE = """
units: {power: kW, currency: EUR}
economics: {discount_rate: 0}
time: {steps: 1, step_hours: 8760}
map: MAP
carriers: {heat: }
demand: {heat: {attribute: PEAK}}
imports: {plant: {carrier: heat, price: 0, regions: sites}}
networks: {pipe: {carrier: heat, links: streets, lifetime: 1, max_capacity: 100000, COSTS}}
""".replace("COSTS", json.dumps(PIPE)[1:-1])
"""All buildings at their peak. The pipes lose nothing, since DHNx and uie put a pipe's loss in different places."""
NODES = str(DATA / "city" / "nodes.csv")
TOWN = {
    own: str(DATA / "town" / f"{name}.gpkg")
    for own, name in (("buildings", "sinks"), ("streets", "roads"), ("sites", "source"))
}
CITY = {"buildings": {"file": NODES, "having": "peak_kw"}, "sites": {"file": NODES, "having": "source"}}
CITY |= {"junctions": NODES, "streets": str(DATA / "city" / "edges.csv")}


def written(file, layers, peak, hours, case=CASE):
    file.write_text(case.replace("MAP", json.dumps(layers)).replace("PEAK", peak).replace("HOURS", hours))
    return file


def grid_town(folder, count):
    """A square grid of streets, with ten buildings along each stretch from west to east."""
    side, folder = round((count / 10) ** 0.5), Path(folder, f"grid-{count}")
    folder.mkdir()
    lines = [
        f'"LINESTRING ({a} {b}, {c} {d})"'
        for k in range(side + 1)
        for a, b, c, d in ((0, 100 * k, 200 * side, 100 * k), (200 * k, 0, 200 * k, 100 * side))
    ]
    homes = [
        f"{10 + 20 * (k % (10 * side))},{12 + 100 * (k // (10 * side))},{10 + k % 7},{1800 + k % 500}"
        for k in range(count)
    ]
    for name, rows in (
        ("streets", ["wkt", *lines]),
        ("buildings", ["x,y,peak,hours", *homes]),
        ("sites", ["x,y", "-20,-20"]),
    ):
        (folder / f"{name}.csv").write_text("\n".join(rows))
    return written(
        folder / "case.yaml", {name: f"{name}.csv" for name in ("buildings", "streets", "sites")}, "peak", "hours"
    )


def maps(name, folder, seed):
    few, many = (timed(HERE / "build_only.py", grid_town(folder, count)).answer for count in (900, 9000))
    seconds = [answer["read_seconds"] + answer["build_seconds"] for answer in (few, many)]
    ours = f"{seconds[1]:.1f} s, {many['megabytes']:.0f} MB"
    row(
        "9,000 buildings, reading and building",
        "-",
        ours,
        f"900: {seconds[0]:.1f} s",
        met(seconds[1] <= 12 * seconds[0]),
    )
    if not DATA.is_dir():
        return row("town, city", "-", "-", "the public data is not at ../shared/data", "-")
    unit = unit_of_time(folder, seed)
    for title, gap, limit, *keys in (
        ("town", 0.01, 10, TOWN, "ts_0", "flh_0"),
        ("city", 0.02, 60, CITY, "peak_kw", "full_load_hours"),
    ):
        case = written(Path(folder, f"{title}.yaml"), *keys)
        run = uie("solve", case, "--gap", gap, "--time-limit", 2 * limit * unit)
        plan = run.answer["networks"]["pipe"]
        ours = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s), gap {run.answer['gap']:.2%}, {run.megabytes:.0f} MB"
        is_met = run.answer["status"] == "optimal" and run.seconds <= limit * unit and run.megabytes <= 4096
        row(
            f"{title}, {plan['buildings_connected']} of {plan['buildings']} connected",
            "-",
            ours,
            f"{limit} T",
            met(is_met),
        )
        for way in ("auto", "direct"):
            run = uie("solve", case, "--variant", "all", "--strategy", way, "--gap", gap, "--time-limit", 60)
            row(
                f"{title}, all connected, {way}",
                "-",
                f"{run.seconds:.0f} s, cost {run.answer['cost']}",
                f"gap {run.answer['gap']}",
                "-",
            )


def dhnx(name, folder, seed):
    """The pipes of both maps, beside DHNx on the same HiGHS. It gets a minute, or five times as long as uie."""
    if not (python := os.environ.get("DHNX_PYTHON")) or not DATA.is_dir():
        return row("DHNx", "-", "-", "needs ../shared/data, and DHNX_PYTHON, which `make bench` sets", "-")
    for title, layers, peak in (("town", TOWN, "ts_0"), ("city", CITY, "peak_kw")):
        case, out = written(Path(folder, f"{title}.yaml"), layers, peak, "", PIPES_ALONE), Path(folder, f"{title}.nc")
        run = uie("solve", case, "--gap", 0.01, "--time-limit", 600, out=out)
        out.with_suffix(".json").write_text(json.dumps(graph_of(xr.load_dataset(out)) | PIPE))
        other = timed(HERE / "dhnx_network.py", out.with_suffix(".json"), 0.01, max(60, 5 * run.seconds), python=python)
        ours = f"{run.seconds:.0f} s, cost {run.answer['cost']:,.0f}, bound {run.answer['bound']:,.0f}"
        row(f"{title}, pipes alone", "-", ours, f"DHNx: {other.seconds:.0f} s, {other.answer}", "-")


def graph_of(result):
    """The nodes and lengths that uie made of the map, so that both solve one graph."""
    number = {name: str(k) for k, name in enumerate(result["region"].values)}
    peaks = result["demand"].broadcast_like(result["region"]).squeeze(drop=True).to_series()
    is_site = result["import_allowed"].squeeze(drop=True).to_series()
    metres = 1000 * result["length"].sel(place=result["link"].values).values.ravel()
    ends = ([number[name] for name in result[end].values] for end in ("link_from", "link_to"))
    return {
        "peaks": {number[name]: peak for name, peak in peaks.items() if peak},
        "sites": [number[name] for name in is_site.index[is_site]],
        "links": list(zip(*ends, metres.tolist(), strict=True)),
    }
