"""The benchmarks of uncertainty, typical days and the shipped cases."""

import json
from pathlib import Path

import numpy as np
from timing import HERE, make, met, row, timed, uie

CASES = HERE.parent / "cases"
BOULDER = HERE.parent.parent / "shared" / "data" / "boulder"


def write(folder, name, case):
    file = Path(folder, name)
    file.write_text(json.dumps(case))
    return file


def proven(run):
    return f"{run.seconds:.0f} s, gap {run.answer['gap']:.2%}"


def stochastic(name, folder, seed):
    case = make(folder, seed) / "district.yaml"
    plain, uncertain = uie("solve", case), uie("stochastic", case, "--no-compare", "--time-limit", 600)
    is_met = uncertain.answer["status"] == "optimal" and uncertain.seconds <= 5 * plain.seconds
    row("district, 64 scenarios", seed, proven(uncertain), f"deterministic: {proven(plain)}", met(is_met))


def sampled_district(folder, seed):
    """One region, with its demands and sun drawn anew for each season."""
    spread = {"distribution": "normal", "mean": 1, "sd": 0.08, "min": 0.7, "max": 1.3}
    targets = {"sun": "technologies.pv_utility.availability", "wind": "technologies.wind.availability"}
    targets |= {name: f"demand.{name}" for name in ("electricity", "heat")}
    factors = {name: {"target": target, "per": "season", "scale": spread} for name, target in targets.items()}
    base = make(folder, seed, 1)
    plain = write(base, "plain.yaml", {"extends": "district.yaml", "uncertainty": "remove", "networks": "remove"})
    return write(base, "sampled.yaml", {"extends": plain.name, "uncertainty": factors})


def scenarios(name, folder, seed):
    case = sampled_district(folder, seed)
    few, many = (uie("stochastic", case, "--no-compare", "--scenarios", n, "--time-limit", 900) for n in (20, 200))
    is_met = (
        many.answer["status"] == "optimal" and many.seconds <= 12 * few.seconds and many.megabytes <= 12 * few.megabytes
    )
    row(
        "200 scenarios",
        seed,
        f"{proven(many)}, {many.megabytes:.0f} MB",
        f"20: {proven(few)}, {few.megabytes:.0f} MB",
        met(is_met),
    )


def evaluate(name, folder, seed):
    """The case of `uie init`, with uncertain demands and prices."""
    scale = {"distribution": "normal", "mean": 1, "sd": 0.1, "min": 0.5}
    targets = ("demand.electricity", "demand.heat", "imports.gas_main.price", "imports.grid.price")
    case = {"extends": str(HERE.parent / "uie_cli" / "case" / "starter" / "starter.yaml"), "limits": "remove"}
    case |= {
        "carriers": {"heat": {"lost_load": 2000}},
        "uncertainty": {t: {"target": t, "scale": scale} for t in targets},
    }
    file, design = write(folder, "town.yaml", case), Path(folder, "town.nc")
    uie("solve", file, out=design)
    together = uie("evaluate", file, "--design", design, "--samples", 1000)
    anew = timed(HERE / "evaluate_anew.py", file, design, 25).answer["seconds_each"] * 1000
    row(
        "evaluate, 1000 samples",
        "-",
        f"{together.seconds:.1f} s",
        f"each anew: {anew:.0f} s",
        met(anew >= 20 * together.seconds),
    )


def engine_house(folder):
    """Engines with a minimum load and no store, over a month of hours. Each step of a sample stands alone."""
    rng, angle = np.random.default_rng(1), np.arange(720) / 24 * 2 * np.pi
    loads = {"power": 5 + 3 * np.sin(angle), "heat": 4 + 3 * np.cos(angle)}
    engine = {"output": {"power": 0.4, "heat": 0.45}, "rated_on": "power", "unit_size": 3, "min_load": 0.7}
    plants = {"engine": engine | {"capex": 500_000}, "boiler": {"output": {"heat": 0.9}, "capex": 50_000}}
    scale = {"distribution": "normal", "mean": 1, "sd": 0.1, "min": 0.5}
    case = {
        "time": {"steps": 720, "seasons": {"month": 12}},
        "carriers": {"power": {}, "heat": {}, "gas": {}},
        "demand": {name: {"hour": rng.normal(load, 0.9).clip(min=0.3).tolist()} for name, load in loads.items()},
        "imports": {"grid": {"carrier": "power", "price": 150}, "main": {"carrier": "gas", "price": 35}},
        "technologies": {name: plant | {"input": "gas", "lifetime": 20} for name, plant in plants.items()},
        "uncertainty": {name: {"target": f"demand.{name}", "scale": scale} for name in loads},
    }
    return write(folder, "engines.yaml", case)


def boulder_district():
    """Five buildings in three regions, with continuous sizes."""

    def loads(*uses):
        def total(*buildings):
            columns = [f"{building}_{use}_kw" for building in buildings for use in uses]
            return {"sum": [{"file": str(BOULDER / "demand.csv"), "column": column} for column in columns]}

        return {
            "region": {
                "downtown": total("office", "hotel", "retail"),
                "medical": total("hospital"),
                "homes": total("apartment"),
            }
        }

    sun = {"file": str(BOULDER / "weather.csv"), "column": "pv_cf"}
    return {
        "extends": str(BOULDER.parent.parent / "acceptance" / "boulder.yaml"),
        "time": {"seasons": {"year": 1}, "steps": 8760},
        "demand": {"electricity": loads("elec"), "cooling": loads("cool"), "heat": loads("space_heat", "dhw")},
        "imports": {"grid": {"price": {"clock": {"22:00-07:00": 0.07, "15:00-20:00": 0.2, "default": 0.11}}}},
        "technologies": {
            "engine": {"unit_size": "remove", "min_load": "remove"},
            "heat_pump": {
                "output": {"heat": {"cop": {"source": sun | {"column": "temp_c"}, "sink": 45, "carnot": 0.45}}}
            },
            "pv": {"availability": sun},
        },
    }


def days(name, folder, seed):
    if not BOULDER.is_dir():
        return row("Boulder, 12 typical days", "-", "-", "the data is not at ../shared/data", "-")
    file = write(folder, "boulder.yaml", boulder_district())
    typical, year = uie("solve", file, "--set", "time.typical_days=12"), uie("solve", file, "--gap", 0.003)
    extra = typical.answer["cost"] / year.answer["bound"] - 1
    ours = f"{typical.seconds:.0f} s, {typical.answer['days_used']} days, {extra:.2%} above the year's bound"
    row("Boulder, 12 typical days", "-", ours, f"8760 hours: {proven(year)}", met(extra <= 0.02))


def shipped(name, folder, seed):
    for case in sorted(CASES.glob("*/case.yaml")):
        gap = 0.01 if case.parent.name == "north_china" else 0.02
        run = uie("solve", case, "--gap", gap, "--time-limit", 300)
        errors = [
            f"{what} {run.answer[f'{what}_error']:.2g}"
            for what in ("voltage", "pressure", "curve")
            if f"{what}_error" in run.answer
        ]
        row(
            case.parent.name,
            "-",
            proven(run),
            "errors: " * bool(errors) + ", ".join(errors) or "-",
            met(run.answer["status"] == "optimal"),
        )
