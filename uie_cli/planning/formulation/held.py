"""The one way to hold a design: what of a result is kept, how it fits another case, and the bounds that fix it."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.registry import get, has
from uie_cli.results.audit import Failure, Role, audit, checks_with
from uie_cli.results.reading.design import works
from uie_cli.results.reading.view import TOLERANCE, View
from uie_cli.solver.problem import Floats, Ints, Problem

DECISIONS = ("built", "built_energy", "gate", "retired", "renovated")
"""The variables that make up a design."""
BUILDING_CHECKS = checks_with(Role.BUILDING)
"""The checks of the audit that need no operation."""
NOISE = 1e-9
"""A sum counts as 0 if it is below this share of its terms."""
CLOSED = 1e-7
"""An asset has closed if less than this share of it is left."""
ASSET_DIMS = ("asset", "place", "year")
STORE_DIMS = ("store", "region", "year")
RENOVATION_DIMS = ("renovation", "region", "year")


def design_of(result: xr.Dataset) -> xr.Dataset:
    """Return what `Goal.design` keeps of a result."""
    return result[[name for name in DECISIONS if has(result, name)]]


def lacking(design: xr.Dataset, inputs: xr.Dataset) -> dict[str, str]:
    """Return what a design builds, closes or renovates, and where and when, as far as the case lacks it.

    The keys are those of "asset", "renovation", "place" and "year" of which any are lacking. Each value lists them.
    """
    missing: dict[str, set[str]] = {kind: set() for kind in ("renovation", *ASSET_DIMS)}
    for name in {"built", "built_energy", "retired", "renovated"} & set(design):
        amounts = design[name]
        is_nonzero = amounts > NOISE * amounts.values.max(initial=0)
        kinds = ("renovation", *ASSET_DIMS[1:]) if name == "renovated" else ASSET_DIMS
        for dim, kind in zip(amounts.dims, kinds, strict=True):
            is_used = is_nonzero.any(set(amounts.dims) - {dim}).values
            is_in_case = design.indexes[dim].isin(inputs.indexes.get(dim, []))
            missing[kind].update(map(str, design[dim].values[is_used & ~is_in_case]))
    return {kind: listed(sorted(labels)) for kind, labels in missing.items() if labels}


def over_labels_of(inputs: xr.Dataset, design: xr.Dataset) -> xr.Dataset:
    """Return a design's decisions over the labels of a case. One that says nothing of renovations has none."""
    if not uses(inputs).renovations:
        design = design.drop_dims("renovation", errors="ignore")
    elif not has(design, "renovated"):
        design = design.assign(renovated=xr.DataArray(0.0, [inputs.indexes[dim] for dim in RENOVATION_DIMS]))
    return design.reindex({dim: inputs[dim] for dim in design.dims}, fill_value=0)


def fitted(design: xr.Dataset, inputs: xr.Dataset) -> xr.Dataset:
    """Return a design over the labels of a case, with the capacity and the energy capacity that stand in each year.

    Whatever it builds in an asset, place or year that the case lacks is left out.
    """
    design = over_labels_of(inputs, design_of(design).drop_attrs())
    if not uses(inputs).retirement:
        design = design.drop_vars("retired", errors="ignore")
    elif not has(design, "retired"):
        design = design.assign(retired=0 * design["built"])

    # In the sums, a is the asset, s the store, p the place, r the region, v the year of building and y the year.
    view = View(inputs)
    is_working = works(view)
    built = design["built"].values
    standing = view("existing", " ".join(ASSET_DIMS)) + np.einsum("apv,avy->apy", built, is_working)
    capacity = standing - np.asarray(get(design, "retired"))
    capacity[abs(capacity) <= CLOSED * standing] = 0

    # A store with a duration holds that many hours of its power. Any other has an energy capacity of its own.
    stores = view.pointer("store", "store", "asset")
    regions = inputs.sizes["region"]
    duration = view("duration", " ".join(STORE_DIMS))
    built_energy = np.where(duration > 0, duration * built[stores, :regions], design["built_energy"].values)
    existing_energy = view("existing_energy", " ".join(STORE_DIMS))
    standing_energy = existing_energy + np.einsum("srv,svy->sry", built_energy, is_working[stores])
    energy_capacity = np.where(duration > 0, duration * capacity[stores, :regions], standing_energy)
    return design.assign(
        capacity=(ASSET_DIMS, capacity),
        built_energy=(STORE_DIMS, built_energy),
        energy_capacity=(STORE_DIMS, energy_capacity),
    )


def broken_rules(design: xr.Dataset, inputs: xr.Dataset) -> list[Failure]:
    """Return the rules of a case that a `fitted` design breaks however it is run."""
    # Both are by asset and year of building.
    is_built = (design["built"].values > 0).any(axis=1)
    ever_works = works(View(inputs)).any(axis=2)
    is_too_late = np.any(is_built & ~ever_works, axis=1)
    too_late = [
        Failure("capacity", f"{asset} is built too late to work, given its lead_time")
        for asset in inputs["asset"].values[is_too_late]
    ]
    return [*audit(inputs.assign(design), BUILDING_CHECKS), *too_late]


@dataclass(frozen=True)
class Hold:
    """The bounds on the columns that a design settles."""

    columns: Ints
    lower: Floats
    upper: Floats

    def applied(self, problem: Problem) -> Problem:
        """Return the problem with these bounds."""
        return problem.with_bounds(self.columns, self.lower, self.upper)


class Holder:
    """Turns designs into bounds on the columns of one model."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.design_columns = np.flatnonzero(matrix.problem.design)
        self.design_problem = matrix.problem.design_alone()
        """The design's columns, with the rows that read no other."""

    def hold(self, design: xr.Dataset, *, is_floor: bool = False) -> Hold:
        """Return the bounds that keep a design; with `is_floor`, that keep at least so much.

        Where the case forbids what was built, the bounds cross, and so nothing is feasible.
        """
        values = self._column_values(design)
        most = self.design_problem.upper
        is_on = _switched_on(self.design_problem, values)
        is_settled = ~np.isnan(values) | is_on
        # A value that exceeds its bound only by rounding is taken as that bound.
        values = np.where(values <= most * (1 + TOLERANCE), np.minimum(values, most), values)
        lower = np.where(is_on, 1, np.maximum(values, self.design_problem.lower))
        upper = np.where(is_on | is_floor, most, np.minimum(values, most))
        return Hold(self.design_columns[is_settled], lower[is_settled], upper[is_settled])

    def _column_values(self, design: xr.Dataset) -> Floats:
        """Return the value of each design column, or NaN for one that the design leaves free."""
        system = self.matrix.model.system
        x = np.full(self.matrix.problem.size, np.nan)
        if "renovated" in system.decisions:  # unless the design has some
            x[self.matrix.columns(system["renovated"])] = 0
        decisions = {name: name for name in DECISIONS} | {"stored_at_end": "carried", "main_kept": "main_kept"}
        for name, decision in decisions.items():
            if not has(design, name) or decision not in system.decisions:
                continue
            amounts = design[name].reindex({dim: system.inputs[dim] for dim in design[name].dims}, fill_value=0)
            # Of the levels that a store carries through a model year, only the last is held.
            labels = system[decision].isel(cycle=-1, boundary=-1, missing_dims="ignore")
            values = system.decisions[decision].pairs.take(amounts).transpose(*labels.dims).values
            x[self.matrix.columns(labels)] = values.clip(min=0)
        return x[self.design_columns]


def _switched_on(problem: Problem, values: Floats) -> np.ndarray:
    """Return which binaries the known `values` need at 1, such as that of an installation. NaN marks an unknown.

    A solver would let a millionth pass as 0, and so a small plant under a large `max_capacity` would go uncharged.
    Each pass looks at the rows with one unknown left: an equation gives its value, and an inequality may force it on.
    """
    matrix = problem.matrix
    values = np.where(problem.lower == problem.upper, problem.lower, values)
    is_binary = problem.integer & (problem.lower == 0) & (problem.upper == 1)
    is_on = np.zeros(problem.size, dtype=bool)
    while True:
        unknown = np.flatnonzero(np.isnan(values))
        unknown_terms = sp.csr_array(matrix[:, unknown])
        rows = np.flatnonzero(np.diff(unknown_terms.indptr) == 1)
        entries = unknown_terms.indptr[rows]
        column = unknown[unknown_terms.indices[entries]]
        factor = unknown_terms.data[entries]

        known = np.nan_to_num(values)
        room = problem.row_upper[rows] - (matrix @ known)[rows]
        room[abs(room) <= NOISE * (abs(matrix) @ abs(known))[rows]] = 0
        is_equation = problem.row_lower[rows] == problem.row_upper[rows]
        is_forced = ~is_equation & is_binary[column] & (factor < 0) & (room < 0)
        if not (is_equation | is_forced).any():
            return is_on
        values[column[is_equation]] = (room / factor)[is_equation]
        values[column[is_forced]] = 1
        is_on[column[is_forced]] = True
