"""What was understood of a case, before any solving."""

from dataclasses import asdict, replace
from typing import Any

import xarray as xr

from uie_cli.case.errors import Finding, InputError
from uie_cli.case.load import LoadedCase, load_case
from uie_cli.planning.design import first_inputs
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.results.metrics.headline import annual_energy
from uie_cli.solver.problem.relaxation import without_implied_rows


def check_variants(loaded: LoadedCase) -> list[Finding]:
    """Return the warnings of all variants, unless one of them is in use. Raises InputError with their errors."""
    findings, warnings = [], []
    for name in [] if loaded.changes.variant else loaded.case.variants:
        try:
            warnings += load_case(loaded.file, replace(loaded.changes, variant=name)).warnings
        except InputError as error:
            findings += [
                replace(found, message=f"{found.message} (in the variant '{name}')") for found in error.findings
            ]
    if findings:
        raise InputError(*findings)
    return warnings


def describe(loaded: LoadedCase, warnings: list[Finding]) -> dict[str, Any]:
    """Return the demands and the model's size, as `uie check --json` prints them."""
    inputs = loaded.inputs
    problem = without_implied_rows(Formulation(first_inputs(inputs)).matrix.problem)
    demand = inputs["demand"]
    peak = demand.max([dim for dim in ("season", "hour") if dim in demand.dims])
    table = xr.Dataset(
        {"energy": annual_energy(inputs, demand), "peak": peak}, inputs[["carrier", "region", "year"]].coords
    )
    rows = table.to_dataframe(["carrier", "region", "year"]).reset_index()
    wanted = rows.groupby(["carrier", "region"])["peak"].transform("max") > 0
    return {
        "name": inputs.attrs["name"],
        "demand": rows.loc[wanted, ["carrier", "region", "year", "energy", "peak"]].to_dict("records"),
        "tables": [asdict(reading) for reading in loaded.readings],
        "map": loaded.grid.places.facts if loaded.grid.places else [],
        "variants": list(loaded.case.variants),
        "variables": problem.size,
        "integers": int(problem.integer.sum()),
        "constraints": problem.matrix.shape[0],
        "warnings": [str(warning) for warning in warnings],
    }
