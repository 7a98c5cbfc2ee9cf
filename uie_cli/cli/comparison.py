"""Many results side by side in the terminal: which findings and tables are shown, and in which order."""

from collections.abc import Iterator, Sequence
from typing import Any

import xarray as xr

from uie_cli.cli.output import say, show
from uie_cli.presentation.findings.differences import designs_are_same, differing_inputs, order_is_open
from uie_cli.presentation.findings.studies import (
    designs_with_unserved_demand,
    held_design,
    notes_on_front,
    runs_within_gaps,
)
from uie_cli.presentation.table import Table
from uie_cli.presentation.tables.differences import differing_capacities, differing_costs, differing_totals
from uie_cli.presentation.tables.networks import networks_side_by_side
from uie_cli.presentation.tables.studies import (
    alternatives_table,
    capacities_side_by_side,
    front_table,
    in_blocks,
    musts_and_choices,
    runs_table,
    supply_side_by_side,
)
from uie_cli.presentation.tables.town import grade_table
from uie_cli.results.dataset.stack import members
from uie_cli.results.metrics.town.grades import grades_of


def show_study(study: xr.Dataset) -> None:
    """Print a front, a sweep or a set of alternatives."""
    say(study.attrs["name"], "bold")
    results = members(study)
    if study.attrs["members"] == "point":
        show(front_table(study, results), *notes_on_front(study))
        show(*capacities_side_by_side(study, results), *_network_tables(results))
    elif study.attrs["members"] == "run":
        _show_sweep(study, results)
    else:
        show(alternatives_table(study, results), *capacities_side_by_side(study, results))
        show(*_network_tables(results), musts_and_choices(study))
    show(*grade_table(grades_of(study)), *designs_with_unserved_demand(results))


def _show_sweep(sweep: xr.Dataset, results: dict[str, xr.Dataset]) -> None:
    """Print the runs of a sweep. After the first table they go by their numbers, since their labels are long."""
    numbers = {label: str(position) for position, label in enumerate(sweep["run"].values, start=1)}
    numbered = {numbers[label]: result for label, result in results.items()}
    show(runs_table(sweep), *runs_within_gaps(sweep, list(numbers.values())), *held_design(sweep))
    if not sweep["design_held"].any():
        show(*capacities_side_by_side(sweep, numbered))
    show(*_network_tables(numbered), *supply_side_by_side(sweep, numbered))


def _network_tables(results: dict[str, xr.Dataset]) -> Iterator[Table]:
    """Return the tables of the networks, for the same designs whose capacities are shown."""
    shown = [label for block in in_blocks(list(results)) for label in block]
    return networks_side_by_side({label: results[label] for label in shown})


def show_differences(differences: dict[str, Any], names: Sequence[str]) -> None:
    """Print how two results differ, under their two names."""
    show(differing_totals(differences, names), *order_is_open(differences), *differing_costs(differences, names))
    for table in differing_capacities(differences, names):
        show(table)
        if not table.note:
            say()
    show(*designs_are_same(differences), differing_inputs(differences))
