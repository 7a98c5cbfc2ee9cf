"""The urban-scale MILP example of Calliope 0.7 over its whole year, as a case: python bench/urban.py FOLDER.

Its figures and series are Calliope's. The series come from its wheel, which pip fetches.
What PV and the engine make is a carrier of its own, since only that may be sold.
"""

import csv
import io
import subprocess
import sys
import zipfile
from pathlib import Path

CASE = """
name: Urban-scale example
units: {power: kW, currency: GBP}
economics: {discount_rate: 0.1}
time: {steps: 8760}
regions: [X1, X2, X3, N1]
carriers: {electricity: , own_power: , heat: , gas: }
demand:
  heat:
    region: {X1: {file: urban.csv, column: h1}, X2: {file: urban.csv, column: h2}, X3: {file: urban.csv, column: h3},
             N1: 0}
  electricity:
    region: {X1: {file: urban.csv, column: e1}, X2: {file: urban.csv, column: e2}, X3: {file: urban.csv, column: e3},
             N1: 0}
imports:
  grid: {carrier: electricity, price: 0.1, peak_price: 11.0168, max: 2000, regions: [X1]}
  main: {carrier: gas, price: 0.025, peak_price: 0.110168, max: 2000, regions: [X1, X2, X3]}
exports:
  sale: {carrier: own_power, price: {region: {X1: {file: urban.csv, column: sale}, X2: 0.0491}}, regions: [X1, X2]}
technologies:
  meter: {input: own_power, output: {electricity: 1}, capex: 0, lifetime: 25, regions: [X1, X2, X3]}
  pv:
    output: own_power
    availability: {file: urban.csv, column: pv}
    capex: 1350
    lifetime: 25
    max_capacity: {region: {X1: 71.4, X2: 185.7, X3: 50}}
    fixed_om: {region: {X3: -80.5, default: 0}}
    variable_om: {region: {X2: -0.0203, default: 0}}
    regions: [X1, X2, X3]
  boiler:
    {input: gas, output: {heat: 0.85}, capex: {region: {X2: 43.1, X3: 78}}, install_cost: 2000, max_capacity: 600,
     variable_om: 0.004706, lifetime: 25, regions: [X2, X3]}
  chp:
    {input: gas, output: {own_power: 0.405, heat: 0.324}, rated_on: own_power, unit_size: 300, min_load: 0.2,
     capex: 833.33, max_capacity: 1200, variable_om: 0.004, lifetime: 25, regions: [X1]}
networks:
  cable:
    {carrier: electricity, capex: 0.01, efficiency: 0.98, max_capacity: 2000, lifetime: 25, simultaneous: true,
     links: [{from: X1, to: X2, length: 10}, {from: X1, to: X3, length: 5}]}
  pipe:
    {carrier: heat, capex: 0.3, loss_per_km: 0.025, max_capacity: 2000, lifetime: 25,
     links: [{from: X1, to: N1, length: 3}, {from: N1, to: X2, length: 3}, {from: N1, to: X3, length: 4}]}
"""


def write(folder):
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    fetch = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "calliope==0.7.0.dev7", "-d", folder]
    subprocess.run(fetch, check=True, stderr=subprocess.DEVNULL)
    with zipfile.ZipFile(next(folder.glob("calliope*.whl"))) as wheel:
        texts = [
            wheel.read(f"calliope/example_models/urban_scale/data_tables/{name}.csv").decode()
            for name in ("demand", "export_power", "pv_resource")
        ]
    tables = [list(csv.reader(io.StringIO(text)))[-8760:] for text in texts]
    lines = ["h1,h2,h3,e1,e2,e3,sale,pv"]
    for demand, sale, pv in zip(*tables, strict=True):
        # A kW takes 7 m2, and its inverter loses 15 %.
        lines.append(",".join([*demand[1:], str(-float(sale[1])), str(min(1, 7 * 0.85 * float(pv[1])))]))
    (folder / "urban.csv").write_text("\n".join(lines) + "\n")
    (folder / "urban.yaml").write_text(CASE)
    return folder / "urban.yaml"


if __name__ == "__main__":
    write(sys.argv[1])
