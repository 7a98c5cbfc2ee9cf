"""Write region_1.yaml and its table: region 1 alone, with the exchanges and the CO2 that it has at point B."""

from pathlib import Path

import pandas as pd

from uie_cli import api
from uie_cli.report.flows import series_of

HERE = Path(__file__).parent
CUT = 0.365
"""The study's point B emits so much less than its cheapest design."""
CASE = """\
# The study's section 4.3. make_region_1.py writes this file from a design of all six regions.
extends: case.yaml
name: Region 1 at point B
regions: {{r2: remove, r3: remove, r4: remove, r5: remove, r6: remove}}
networks: remove
technologies: {{nuclear: remove}}
carriers: {{uranium: remove}}
demand:  # with what the region sends to the others, and less what it gets from them
{demand}
imports:  # what it gets beyond its demand is free, and may be turned down
  fuel_rods: remove
{imports}
limits: {{co2: {co2:.0f}, hold: in_every_scenario}}
"""


def main():
    cheapest = api.solve(HERE)
    design = api.solve(HERE, settings={"limits.co2": (1 - CUT) * cheapest.co2.item()})
    own = design.sel(region="r1", place="r1").isel(year=0)
    index = design.demand.isel(carrier=0, region=0).to_series().index
    assert not own.capacity.sel(asset="ngcc_ccs"), "the CO2 below takes no account of capture"
    co2 = (own.imported * own.import_co2 * own.repeats * own.step_hours).sum().item()
    table, demand, imports = pd.DataFrame(index=index), [], []
    exchanges = [one for one in series_of(design) if one.kind == "network"]
    for carrier in ("electricity", "heat", "cooling", "gas"):
        received = sum(one.values[0, 0].ravel() for one in exchanges if one.carrier == carrier)
        net = own.demand.sel(carrier=carrier).values.ravel() - received
        table[carrier] = net.clip(min=0)
        demand.append(f"  {carrier}: {{file: region_1.csv, column: {carrier}}}")
        if net.min() < -1e-3:
            table[f"more_{carrier}"] = (-net).clip(min=0)
            most = f"{{file: region_1.csv, column: more_{carrier}}}"
            imports.append(f"  more_{carrier}: {{carrier: {carrier}, co2: 0, max: {most}}}")
    for name in ("grid", "gas_main"):
        imports.append(f"  {name}: " + ("{gates: remove}" if own.imported.sel(imports=name).any() else "remove"))
    (table.round(3) + 0.0).to_csv(HERE / "region_1.csv")
    text = CASE.format(demand="\n".join(demand), imports="\n".join(imports), co2=co2 + 0.5)
    (HERE / "region_1.yaml").write_text(text, encoding="utf-8")
    print(f"Point B costs {design.cost.item():,.0f} and emits {design.co2.item():,.0f}")


if __name__ == "__main__":
    main()
