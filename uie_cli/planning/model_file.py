"""The model as an LP or MPS file, with names that say what each row and column is."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.model.pairs import Pairs
from uie_cli.planning.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.results.files import replacing
from uie_cli.solver.backends.highs import Highs

ONE_WAY = "The one-way rule is not in this file: its optimum may run a store, link or trade both ways, and be lower."


def write_model(study: Formulation, goal: Goal, path: Path) -> bool:
    """Returns whether the case has one-way rules, which the file lacks."""
    matrix, system = study.matrix, study.matrix.model.system
    problem = replace(matrix.problem, cost=study.stages(goal)[0].cost)
    columns, rows = np.full(problem.size, "", dtype=object), np.full(problem.matrix.shape[0], "", dtype=object)
    for name in system.lp.variables:
        labels, decision = system.lp.variables[name].labels, system.decisions.get(name)
        columns[matrix.columns(labels.variable).ravel()] = _names(name, labels, decision.pairs if decision else None)
    for name, pairs in system.rows.items():
        own = matrix.rows(name).ravel()
        rows[own[own >= 0]] = np.array(_names(name, system.lp.constraints[name].labels, pairs), dtype=object)[own >= 0]
    with replacing(path, keep_suffix=True) as scratch:
        Highs(problem, lambda: False, problem.integer).write(scratch, _distinct(columns), _distinct(rows))
        if len(problem.exclusive):
            mark = "\\" if path.suffix.lower() == ".lp" else "*"
            scratch.write_text(f"{mark} {ONE_WAY}\n{scratch.read_text()}")
    return bool(len(problem.exclusive))


def _names(name: str, labels: xr.DataArray, pairs: Pairs | None) -> list[str]:
    def plain(label: object) -> str:
        return re.sub(r"[^A-Za-z0-9_.]+", "_", str(label))[:40]

    axes = [[plain(label) for label in labels[dim].values] for dim in labels.dims]
    if pairs is not None:
        axes[0] = [",".join(map(plain, pairs.label(k))) for k in range(len(pairs))]
    return [f"{plain(name)}({','.join(parts)})" for parts in itertools.product(*axes)]


def _distinct(names: np.ndarray) -> list[str]:
    """Names that differ only in signs which the formats do not allow get a number."""
    seen: dict[str, int] = {}
    for name in names:
        seen[name] = seen.get(name, 0) + 1
    return [name if seen[name] == 1 and name else f"{name or 'row'}_{k}" for k, name in enumerate(names)]
