"""What was understood of a case, before any solving."""

from dataclasses import asdict, replace
from typing import Any

import xarray as xr

from uie_cli.case.derived.town import needs_compact_form, town_parts
from uie_cli.case.errors import Finding, InputError
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.planning.design import first_inputs
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import COST
from uie_cli.planning.reference.solving import reference_case
from uie_cli.planning.supply_choices import each_choice
from uie_cli.planning.town.compact import Compact
from uie_cli.planning.town.problem import town_for_search
from uie_cli.results.metrics.totals import annual_energy
from uie_cli.solver.problem.relaxation import without_implied_rows


def check_variants(loaded: LoadedCase) -> list[Finding]:
    """Return the warnings of all variants, unless one of them is in use. Raises InputError with their errors.

    Each variant's reference system is read too, as a solve of that variant would read it.
    """
    if loaded.changes.variant:
        _check_reference(loaded)
        return []
    errors = []
    warnings = []
    for name in loaded.case.variants:
        try:
            variant = load_case(loaded.file, replace(loaded.changes, variant=name))
            warnings += [warning for one in each_choice(variant).values() for warning in one.warnings]
            _check_reference(variant)
        except InputError as error:
            for finding in error.findings:
                errors.append(replace(finding, message=f"{finding.message} (in the variant '{name}')"))
    if errors:
        raise InputError(*errors)
    return warnings


def _check_reference(loaded: LoadedCase) -> None:
    """Raise InputError if the case has a reference system that cannot be read or compared with it."""
    if loaded.case.reference is not None:
        reference_case(loaded)


def describe(loaded: LoadedCase, warnings: list[Finding]) -> dict[str, Any]:
    """Return the demands and the model's size, as `uie check --json` prints them."""
    inputs = loaded.inputs
    return {
        "name": inputs.attrs["name"],
        "demand": _demand_records(inputs),
        "demand_origins": loaded.origins.records(),
        "tables": [asdict(reading) for reading in loaded.readings],
        "map": loaded.grid.places.facts if loaded.grid.places else [],
        "variants": list(loaded.case.variants),
        **_size(inputs),
        "warnings": [str(warning) for warning in warnings],
    }


def _size(inputs: xr.Dataset) -> dict[str, int]:
    """Return the size of the first model. A large town's compact form has a choice for each supply, link and year."""
    parts = town_parts(inputs)
    if isinstance(parts, str) or not needs_compact_form(inputs):
        problem = without_implied_rows(Formulation(first_inputs(inputs)).matrix.problem)
        choices = rules = 0
    else:
        compact = Compact(inputs, parts, COST)
        problem = without_implied_rows(town_for_search(compact).town.plants.problem)
        choices = sum(int(supply.is_possible.sum()) for supply in compact.supplies) + compact.pipes.laying.size
        rules = len(parts.houses) * compact.steps.years + compact.pipes.laying.size
    return {
        "variables": problem.size + choices,
        "integers": int(problem.integer.sum()) + choices,
        "constraints": problem.matrix.shape[0] + rules,
    }


def _demand_records(inputs: xr.Dataset) -> list[Any]:
    """Return the annual energy and the peak of each model year, for each carrier and region that has any demand."""
    dims = ["carrier", "region", "year"]
    demand = inputs["demand"]
    peak = demand.max([dim for dim in ("season", "hour") if dim in demand.dims])
    table = xr.Dataset({"energy": annual_energy(inputs, demand), "peak": peak}, inputs[dims].coords)
    rows = table.to_dataframe(dims).reset_index()
    has_demand = rows.groupby(["carrier", "region"])["peak"].transform("max") > 0
    return rows.loc[has_demand, [*dims, "energy", "peak"]].to_dict("records")
