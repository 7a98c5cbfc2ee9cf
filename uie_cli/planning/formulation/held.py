"""The one way to hold a design: what of a result is kept, how it fits another case, and the bounds that fix it."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import xarray as xr

from uie_cli.case.errors import listed
from uie_cli.case.features import uses
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.results.audit import Failure, audit
from uie_cli.results.reading.design import works
from uie_cli.results.reading.view import TOLERANCE, View
from uie_cli.solver.problem import Floats, Ints, Problem

DECISIONS = ("built", "built_energy", "gate", "retired")
RULES = ("capacity", "whole_units", "retirement", "space")
"""The checks of the audit that need no operation."""
NOISE = 1e-9
"""Of the terms of a sum, the remainder that counts as 0."""


def design_of(result: xr.Dataset) -> xr.Dataset:
    """Return what `Goal.design` keeps of a result."""
    return result[[name for name in DECISIONS if name in result]]


def lacking(design: xr.Dataset, inputs: xr.Dataset) -> dict[str, str]:
    """Return the assets, places and years in which a design builds or closes something, but which the case lacks."""
    found: dict[str, dict[str, None]] = {}
    for name in {"built", "built_energy", "retired"} & set(design):
        for dim, kind in zip(design[name].dims, ("asset", "place", "year"), strict=True):
            is_used = (design[name] > NOISE * design[name].values.max(initial=0)).any(set(design[name].dims) - {dim})
            gone = design[dim].values[is_used.values & ~design.indexes[dim].isin(inputs.indexes[dim])]
            found.setdefault(kind, {}).update(dict.fromkeys(map(str, gone)))
    return {kind: listed(sorted(labels)) for kind, labels in found.items() if labels}


def fitted(design: xr.Dataset, inputs: xr.Dataset) -> xr.Dataset:
    """Return a design over the labels of a case, with what then stands in each year. It loses what is `lacking`."""
    design = design_of(design).drop_attrs()
    design = design.reindex({dim: inputs[dim] for dim in design.dims}, fill_value=0)
    if not uses(inputs).retirement:
        design = design.drop_vars("retired", errors="ignore")
    elif "retired" not in design:
        design = design.assign(retired=0 * design["built"])
    view, slots, tanks = View(inputs), ("asset", "place", "year"), ("store", "region", "year")
    working, stores = works(view), view.pointer("store", "store", "asset")
    built = design["built"].values
    standing = view("existing", " ".join(slots)) + np.einsum("apv,avy->apy", built, working)
    capacity = standing - np.asarray(design.get("retired", 0))
    duration, regions = view("duration", " ".join(tanks)), inputs.sizes["region"]
    added = np.where(duration > 0, duration * built[stores, :regions], design["built_energy"].values)
    own = view("existing_energy", " ".join(tanks)) + np.einsum("srv,svy->sry", added, working[stores])
    energy = np.where(duration > 0, duration * capacity[stores, :regions], own)
    return design.assign(capacity=(slots, capacity), built_energy=(tanks, added), energy_capacity=(tanks, energy))


def broken_rules(design: xr.Dataset, inputs: xr.Dataset) -> list[Failure]:
    """Return the rules of a case that a `fitted` design breaks however it is run."""
    is_too_late = (design["built"].values > 0).any(axis=1) & ~works(View(inputs)).any(axis=2)
    late = [
        Failure("capacity", f"{inputs['asset'].values[asset]} is built too late to work, given its lead_time")
        for asset in np.unique(np.nonzero(is_too_late)[0])
    ]
    return [*audit(inputs.assign(design), RULES), *late]


@dataclass(frozen=True)
class Hold:
    """The bounds on the columns that a design settles."""

    columns: Ints
    lower: Floats
    upper: Floats

    def applied(self, problem: Problem) -> Problem:
        return problem.with_bounds(self.columns, self.lower, self.upper)


class Holder:
    """Turns designs into bounds on the columns of one model."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.columns, self.alone = np.flatnonzero(matrix.problem.design), matrix.problem.design_alone()

    def hold(self, design: xr.Dataset, is_floor: bool = False) -> Hold:
        """Return the bounds that keep a design; with `is_floor`, that keep at least so much.

        Where the case forbids what was built, the bounds cross, and so nothing is feasible.
        """
        values, most = self._values(design), self.alone.upper
        is_held, is_on = ~np.isnan(values), _switched_on(self.alone, values)
        values = np.where(values <= most * (1 + TOLERANCE), np.minimum(values, most), values)
        lower = np.where(is_on, 1, np.maximum(values, self.alone.lower))
        upper = np.where(is_on | is_floor, most, np.minimum(values, most))
        return Hold(*(side[is_held | is_on] for side in (self.columns, lower, upper)))

    def _values(self, design: xr.Dataset) -> Floats:
        """Return the value of each design column, or NaN for one that the design leaves free."""
        system, found = self.matrix.model.system, np.full(self.matrix.problem.size, np.nan)
        for name in {*DECISIONS, "stored_at_end"} & set(design):
            if (decision := "carried" if name == "stored_at_end" else name) in system.decisions:
                kept = design[name].reindex({dim: system.inputs[dim] for dim in design[name].dims}, fill_value=0)
                labels = system[decision].isel(lap=-1, stop=-1, missing_dims="ignore")
                values = system.decisions[decision].pairs.take(kept).transpose(*labels.dims).values
                found[self.matrix.columns(labels)] = values.clip(min=0)
        return found[self.columns]


def _switched_on(problem: Problem, values: Floats) -> np.ndarray:
    """Return the binaries that the known values need at 1, such as that of an installation, by bound propagation.

    A solver would let a millionth pass as 0, and so a small plant under a large `max_capacity` would go uncharged.
    """
    values = np.where(problem.lower == problem.upper, problem.lower, values)
    is_on, matrix = np.zeros(problem.size, dtype=bool), problem.matrix
    is_binary = problem.integer & (problem.lower == 0) & (problem.upper == 1)
    while True:
        unknown = np.flatnonzero(np.isnan(values))
        rest = sp.csr_array(matrix[:, unknown])
        rows = np.flatnonzero(np.diff(rest.indptr) == 1)
        column, factor = unknown[rest.indices[rest.indptr[rows]]], rest.data[rest.indptr[rows]]
        known = np.nan_to_num(values)
        room = problem.row_upper[rows] - (matrix @ known)[rows]
        room[abs(room) <= NOISE * (abs(matrix) @ abs(known))[rows]] = 0
        is_equation = problem.row_lower[rows] == problem.row_upper[rows]
        is_forced = ~is_equation & is_binary[column] & (factor < 0) & (room < 0)
        if not (is_equation | is_forced).any():
            return is_on
        values[column[is_equation]] = (room / factor)[is_equation]
        values[column[is_forced]] = is_on[column[is_forced]] = True
