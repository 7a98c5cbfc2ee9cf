"""The model as an LP or MPS file, with names that say what each row and column is."""

import hashlib
import itertools
import mmap
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from uie_cli.model.core.pairs import Pairs
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.formulation.matrix import Matrix
from uie_cli.planning.goal import Goal
from uie_cli.results.dataset.output import Kind, Output
from uie_cli.solver.backends.highs import Highs

ONE_WAY = "The one-way rule is not in this file: its optimum may run a store, link or trade both ways, and be lower."
FIRST_WORDS = (b"\\ File written by HiGHS", b"NAME", b"\\ The one-way", b"* The one-way")
FIXED_COLUMN = re.compile(rb"\n( +nothing\(\d+\) = 0| FX BOUND +nothing\(\d+\) +0)\r?\n")
"""The bound of the column `nothing`, which each of our models has, in either format."""
LAST_LINE = re.compile(rb"\n(end|ENDATA)\r?\n\Z")
LONGEST_LABEL = 40


def _is_model(file: Path) -> bool:
    """Tell whether a file is one of our models, and not just any that HiGHS wrote."""
    with file.open("rb") as opened, mmap.mmap(opened.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return text[:64].startswith(FIRST_WORDS) and FIXED_COLUMN.search(text) is not None


MODEL = Kind("a model", _is_model)


def write_model(study: Formulation, goal: Goal, out: Output) -> bool:
    """Write the model with the goal's first objective, and return whether the case has one-way rules.

    The file lacks those rules, and then begins with a comment that says so.
    """
    matrix = study.matrix
    problem = replace(matrix.problem, cost=study.stages(goal)[0].cost)
    has_one_way_rules = bool(len(problem.exclusive))
    column_names = _column_names(matrix)
    row_names = _row_names(matrix)
    highs = Highs(problem, lambda: False, problem.integer)

    def write(scratch: Path) -> None:
        # HiGHS reports no failed write. A lasting failure cuts off the end; a passing one leaves a hole, but not twice.
        digests = set()
        for _ in range(2):
            highs.write(scratch, column_names, row_names)
            text = scratch.read_bytes()
            digests.add(hashlib.sha256(text).digest())
        if len(digests) > 1 or not LAST_LINE.search(text[-16:]):
            raise OSError("it came out incomplete, as on a full disk")
        if has_one_way_rules:
            comment_mark = "\\" if scratch.suffix == ".lp" else "*"
            scratch.write_bytes(f"{comment_mark} {ONE_WAY}\n".encode() + text)

    out.write(write)
    return has_one_way_rules


def _column_names(matrix: Matrix) -> list[str]:
    """Return a distinct name for each column."""
    system = matrix.model.system
    names = np.full(matrix.problem.size, "", dtype=object)
    for name in system.lp.variables:
        labels = system.lp.variables[name].labels
        pairs = system.pairs_of(name) if name in system.decisions else None
        names[matrix.columns(labels.variable).ravel()] = _entry_names(name, labels, pairs)
    return _made_distinct(names)


def _row_names(matrix: Matrix) -> list[str]:
    """Return a distinct name for each row. Those of a caller's own constraints are only numbered."""
    system = matrix.model.system
    names = np.full(matrix.problem.matrix.shape[0], "", dtype=object)
    for name, pairs in system.rows.items():
        rows = matrix.rows(name).ravel()
        entry_names = np.array(_entry_names(name, system.lp.constraints[name].labels, pairs), dtype=object)
        names[rows[rows >= 0]] = entry_names[rows >= 0]
    return _made_distinct(names)


def _entry_names(name: str, labels: xr.DataArray, pairs: Pairs | None) -> list[str]:
    """Return a name such as `output(boiler,north,2030,winter,5)` for each entry of a variable or a constraint."""
    axes = [[_allowed_text(label) for label in labels[dim].values] for dim in labels.dims]
    if pairs is not None:
        axes[0] = [",".join(map(_allowed_text, pairs.label(position))) for position in range(len(pairs))]
    return [f"{_allowed_text(name)}({','.join(parts)})" for parts in itertools.product(*axes)]


def _allowed_text(label: object) -> str:
    """Return a label with `_` for the signs that the formats do not allow, and cut short if it is long."""
    return re.sub(r"[^A-Za-z0-9_.]+", "_", str(label))[:LONGEST_LABEL]


def _made_distinct(names: np.ndarray) -> list[str]:
    """Return the names, with its position added to each one that is empty or is not the only one of its spelling."""
    counts = Counter(names)
    distinct = []
    for position, name in enumerate(names):
        if not name:
            distinct.append(f"row_{position}")
        elif counts[name] > 1:
            distinct.append(f"{name}_{position}")
        else:
            distinct.append(name)
    return distinct
