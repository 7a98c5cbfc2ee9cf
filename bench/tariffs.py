"""PV and a battery for a shop, under each valid record of ../shared/data/tariffs, in hours and in quarter hours."""

from pathlib import Path

import numpy as np
from field import unit_of_time
from maps import DATA
from timing import met, row, uie

CASE = """
units: {power: kW, currency: USD}
economics: {discount_rate: 6 %}
time: {start: 2017-01-01, steps: STEPS, step_hours: HOURS}
carriers: {electricity: }
demand: {electricity: {file: shop.csv, unit: kW}}
imports: {grid: {carrier: electricity, tariff: {file: RECORD}}}
exports: {sale: {carrier: electricity, price: 0.02}}
technologies:
  pv: {output: electricity, availability: {solar: {weather: WEATHER, tilt: 25, azimuth: 180}},
       capex: 1000, lifetime: 25}
storage:
  battery:
    {carrier: electricity, capex: 400, energy_capex: 200, lifetime: 15,
     charge_efficiency: 0.95, discharge_efficiency: 0.95}
"""


def shop(folder, record, per_hour):
    """The quarter hours are the hours with 3 % of noise."""
    load = np.repeat(np.loadtxt(DATA / "tariffs" / "crb8760_norm_LosAngeles_RetailStore.dat") * 1e7, per_hour)
    load *= np.random.default_rng(0).normal(1, 0.03 * (per_hour > 1), len(load))
    np.savetxt(Path(folder, "shop.csv"), load, "%.2f", header="load", comments="")
    words = {
        "STEPS": len(load),
        "HOURS": 1 / per_hour,
        "RECORD": record,
        "WEATHER": DATA / "boulder" / "boulder_tmy2.epw",
    }
    text = CASE
    for word, value in words.items():
        text = text.replace(word, str(value))
    Path(folder, "shop.yaml").write_text(text)
    return Path(folder, "shop.yaml")


def tariffs(name, folder, seed):
    unit = unit_of_time(folder, seed)
    for per_hour, limit in ((1, 3), (4, 10)):
        for record in sorted(set(DATA.glob("tariffs/*.json")) - set(DATA.glob("tariffs/bad_*"))):
            run = uie("solve", shop(folder, record, per_hour), "--gap", 0.01, "--time-limit", 1.5 * limit * unit)
            gap = np.inf if run.answer["gap"] is None else run.answer["gap"]
            ours = f"{run.seconds / unit:.1f} T ({run.seconds:.0f} s), gap {gap:.2%}"
            is_met = run.answer["status"] == "optimal" and run.seconds <= limit * unit
            row(f"{record.stem}, {60 // per_hour} min", "-", ours, f"{limit} T, with T = {unit:.1f} s", met(is_met))
