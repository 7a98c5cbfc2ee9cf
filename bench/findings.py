"""Print the figures of the findings in the five studies' READMEs, from fresh runs. Give names to run only those."""

import sys
import time
import warnings
from pathlib import Path

import pandas as pd

from uie_cli import api
from uie_cli.presentation.finding import texts_of
from uie_cli.presentation.findings.design import design_findings
from uie_cli.presentation.findings.samples import sample_findings
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics.totals import asset_names, mean_capacities, supplied_energy

CASES = Path(__file__).parent.parent / "cases"
FIGURES = ("cost", "co2", "water", "bill", "npv", "payback", "irr", "saving", "gap", "seconds")


def show(title, results):
    """Print each run's totals, its changes against the reference, its imports and its mean capacities."""
    columns = {}
    for label, own in results.items():
        row = {name: own[name].item() for name in FIGURES if name in own}
        for name in (name for name in ("cost", "co2", "bill") if f"reference_{name}" in own):
            row[f"{name} against the reference"] = (own[name] / own[f"reference_{name}"]).item() - 1
        row |= {f"import {by}": energy for (_, by), energy in supplied_energy(own).items() if by in own["imports"]}
        columns[label] = row | dict(pd.Series(mean_capacities(own)).groupby(asset_names(own)).sum())
    table = pd.DataFrame(columns).fillna(0)
    print(f"\n{title}\n{table[table.any(axis=1)].to_string(float_format='{:.5g}'.format)}", flush=True)


def north_china(case):
    show("The front", members(api.pareto(case, points=7)))
    show("With water", members(api.pareto(case, objectives=["cost", "co2", "water"], points=3)))
    region = case / "region_1.yaml"
    runs = {"deterministic": api.solve(region), "stochastic": api.stochastic(region)}
    show("Region 1", runs)
    print(*texts_of(design_findings(runs["stochastic"])), sep="\n")


def three_hubs(case):
    asked = {"maximize": "npv", "gap": 0.02, "time_limit": 120}
    runs = {"A": None, "B": "no district heat", "A sure": "no outages", "B sure": "no outages without district heat"}
    results = {label: api.solve(case, variant=variant, **asked) for label, variant in runs.items()}
    show("Certain loads", results)
    print(*texts_of(design_findings(results["B"])), sep="\n")
    runs = {
        "A loads": "uncertain loads",
        "B loads": "uncertain loads without district heat",
        "B prices": "uncertain prices without district heat",
    }
    show("Uncertain", {label: api.stochastic(case, variant=one, compare=False, **asked) for label, one in runs.items()})


def shanghai_cchp(case):
    show("Variants", members(api.sweep(case)))
    for name in ("grid", "gas_main"):
        show(f"Price of {name}", members(api.sweep(case, scale={f"imports.{name}.price": [1.4, 1.6, 1.9, 2]})))


def tianjin_office(case):
    design = api.solve(case)
    show("Stages 1 and 2", {"design": design})
    evaluated = api.evaluate(case, design)
    print(
        *texts_of(sample_findings(evaluated)), evaluated["information"].to_series().sort_values().to_string(), sep="\n"
    )
    steps = {"engine": None, "absorption_heat_pump": None, "boiler": 200, "electric_chiller": 200}
    robust = api.robust(case, design, search_samples=50, time_limit=240, steps=steps)
    print(
        *texts_of(sample_findings(robust)), robust["capacity"].sum(["place", "year"]).to_series().to_string(), sep="\n"
    )


def dutch_city(case):
    show("Climate and weather", members(api.sweep(case, gap=0.02)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", api.CaseWarning)
    studies = {study.__name__: study for study in (north_china, three_hubs, shanghai_cchp, tianjin_office, dutch_city)}
    for name in sys.argv[1:] or studies:
        started = time.monotonic()
        studies[name](CASES / name)
        print(f"\n{name} took {time.monotonic() - started:.0f} s", flush=True)
