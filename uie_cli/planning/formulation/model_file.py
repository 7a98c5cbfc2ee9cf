"""The model as an LP or MPS file, with names that say what each row and column is."""

import hashlib
import itertools
import mmap
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.model.core.pairs import Pairs
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.goal import Goal
from uie_cli.results.dataset.output import Kind, Output
from uie_cli.solver.backends.highs import Highs

ONE_WAY = "The one-way rule is not in this file: its optimum may run a store, link or trade both ways, and be lower."


def _is_model(file: Path) -> bool:
    """Tell our model from others that HiGHS wrote by a fixed column that each of ours has."""
    with file.open("rb") as opened, mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ) as text:
        starts = (b"\\ File written by HiGHS", b"NAME", b"\\ The one-way", b"* The one-way")
        fixed = re.search(rb"\n( +nothing\(\d+\) = 0| FX BOUND +nothing\(\d+\) +0)\r?\n", text) is not None
        return fixed and text[:64].startswith(starts)


MODEL = Kind("a model", _is_model)


def write_model(study: Formulation, goal: Goal, out: Output) -> bool:
    """Write the model, and return whether the case has one-way rules, which the file lacks."""
    matrix, system = study.matrix, study.matrix.model.system
    problem = replace(matrix.problem, cost=study.stages(goal)[0].cost)
    columns, rows = np.full(problem.size, "", dtype=object), np.full(problem.matrix.shape[0], "", dtype=object)
    for name in system.lp.variables:
        labels, decision = system.lp.variables[name].labels, system.decisions.get(name)
        columns[matrix.columns(labels.variable).ravel()] = _names(name, labels, decision.pairs if decision else None)
    for name, pairs in system.rows.items():
        own = matrix.rows(name).ravel()
        rows[own[own >= 0]] = np.array(_names(name, system.lp.constraints[name].labels, pairs), dtype=object)[own >= 0]
    highs, names = Highs(problem, lambda: False, problem.integer), (_distinct(columns), _distinct(rows))

    def write(scratch: Path) -> None:
        # HiGHS reports no failed write. A lasting failure cuts off the end; a passing one leaves a hole, but not twice.
        digests = set()
        for _ in range(2):
            highs.write(scratch, *names)
            text = scratch.read_bytes()
            digests.add(hashlib.sha256(text).digest())
        if len(digests) > 1 or not re.search(rb"\n(end|ENDATA)\r?\n\Z", text[-16:]):
            raise OSError("it came out incomplete, as on a full disk")
        if len(problem.exclusive):
            mark = "\\" if scratch.suffix == ".lp" else "*"
            scratch.write_bytes(f"{mark} {ONE_WAY}\n".encode() + text)

    out.write(write)
    return bool(len(problem.exclusive))


def _names(name: str, labels: xr.DataArray, pairs: Pairs | None) -> list[str]:
    def plain(label: object) -> str:
        return re.sub(r"[^A-Za-z0-9_.]+", "_", str(label))[:40]

    axes = [[plain(label) for label in labels[dim].values] for dim in labels.dims]
    if pairs is not None:
        axes[0] = [",".join(map(plain, pairs.label(k))) for k in range(len(pairs))]
    return [f"{plain(name)}({','.join(parts)})" for parts in itertools.product(*axes)]


def _distinct(names: np.ndarray) -> list[str]:
    """Number the names that differ only in signs which the formats do not allow."""
    seen: dict[str, int] = {}
    for name in names:
        seen[name] = seen.get(name, 0) + 1
    return [name if seen[name] == 1 and name else f"{name or 'row'}_{k}" for k, name in enumerate(names)]
