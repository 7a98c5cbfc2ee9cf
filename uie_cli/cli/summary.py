"""One case, design or evaluation in the terminal: which findings and tables are shown, and in which order."""

from typing import Any

import xarray as xr

from uie_cli.case.load import LoadedCase
from uie_cli.cli.output import say, show
from uie_cli.cli.readings import show_readings
from uie_cli.presentation.findings.case import case_is_valid, case_outline, model_size
from uie_cli.presentation.findings.design import design_findings
from uie_cli.presentation.findings.flexible_loads import fleet_needs
from uie_cli.presentation.findings.money import investment, yearly_cost
from uie_cli.presentation.findings.plan import connection_points, nothing_is_built
from uie_cli.presentation.findings.proof import verdict
from uie_cli.presentation.findings.samples import sample_findings
from uie_cli.presentation.findings.town import district_heat
from uie_cli.presentation.tables.capacity import beside_other_design, capacity_tables
from uie_cli.presentation.tables.costs import cost_table
from uie_cli.presentation.tables.demand import demand_table
from uie_cli.presentation.tables.networks import network_tables
from uie_cli.presentation.tables.origins import origin_tables
from uie_cli.presentation.tables.renovations import renovation_table
from uie_cli.presentation.tables.samples import distribution_table, ranking_table
from uie_cli.presentation.tables.tariffs import bill_table, monthly_totals
from uie_cli.presentation.tables.town import grade_table, indicator_table, zone_table
from uie_cli.results.metrics.town.grades import grades_of
from uie_cli.results.metrics.town.plan import TownPlan


def show_case(loaded: LoadedCase, facts: dict[str, Any]) -> None:
    """Print a case's size, its demands and how each table was read. `facts` is what `api.check` returns for it."""
    say(facts["name"], "bold")
    show(*case_outline(loaded))
    for line in facts["map"]:
        say(line)
    show(demand_table(loaded.inputs, facts["demand"]), *fleet_needs(loaded.inputs))
    show(*origin_tables(loaded.inputs, facts["demand_origins"]))
    if facts["tables"]:
        say()
        say("Tables", "bold")
        show_readings(facts["tables"])
    say()
    show(model_size(facts))
    say(case_is_valid(facts["variants"]).text, "green")


def show_design(result: xr.Dataset) -> None:
    """Print one design with its proof, its costs and its findings."""
    say(result.attrs["name"], "bold")
    plan = TownPlan(result)
    show(
        *district_heat(plan),
        verdict(result),
        *nothing_is_built(result),
        *capacity_tables(result),
        *renovation_table(result),
        *beside_other_design(result),
        *connection_points(result),
        *bill_table(result),
        *monthly_totals(result),
        *network_tables(result, plan.traces),
        *indicator_table(plan, is_short=True),
        *zone_table(plan),
        *grade_table(grades_of(result)),
        cost_table(result),
    )
    say()
    show(*yearly_cost(result), investment(result), *design_findings(result))


def show_evaluation(result: xr.Dataset) -> None:
    """Print how often a design fails, its figures over the samples, and what decides them."""
    say(result.attrs["name"], "bold")
    show(*sample_findings(result), *beside_other_design(result), distribution_table(result), ranking_table(result))
