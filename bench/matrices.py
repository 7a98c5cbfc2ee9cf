"""Shows that a change to the code leaves the models as they were.

Before the change: python bench/matrices.py store FILE.json CASE ...
After it:          python bench/matrices.py compare FILE.json
"""

import argparse
import hashlib
import json
import sys
from pathlib import Path

import numpy as np

from uie_cli.case.load import load_case
from uie_cli.planning.design import first_inputs
from uie_cli.planning.formulation.formulation import Formulation
from uie_cli.planning.prepare import prepared
from uie_cli.solver.progress import Progress

ACCOUNTS = ("cost", "co2", "water", "bill", "primary_energy", "revenue")
COLUMN_FIELDS = ("lower", "upper", "integer", "sized", "block", "step", "detail", "priority")
ROW_FIELDS = ("row_lower", "row_upper", "implied_at")
ROUNDS = 3
"""How often rows and columns pass their hashes on to each other."""
IGNORED_BITS = 20
"""The last bits of a number may differ, since sums and products may be taken in another order."""


def hashed(numbers):
    """Return a hash of each number."""
    bits = (np.asarray(numbers, dtype=float) + 0.0).view(np.uint64)
    half = np.uint64(1 << (IGNORED_BITS - 1))
    return scrambled((bits + half) >> np.uint64(IGNORED_BITS))


def scrambled(hashes):
    """Return hashes of hashes, so that sums of different ones do not agree by chance."""
    for multiplier in (0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93):
        hashes = (hashes ^ (hashes >> np.uint64(31))) * np.uint64(multiplier) + np.uint64(1)
    return hashes


def combined(arrays):
    """Return one hash for each position of some arrays of equal length."""
    hashes = np.zeros(len(arrays[0]), dtype=np.uint64)
    for array in arrays:
        hashes = scrambled(hashes + hashed(array))
    return hashes


def with_neighbours(hashes, positions, neighbours):
    """Return hashes that take in those of their neighbours, in whatever order these come."""
    sums = scrambled(hashes)
    np.add.at(sums, positions, scrambled(neighbours))
    return sums


def digest(*arrays):
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).hexdigest()[:16]


def digests_of(case):
    """Return two digests of a case's first model. One depends on the order of rows and columns, and one does not."""
    loaded = load_case(Path(case))
    inputs = prepared(loaded, Progress(), bool(loaded.case.uncertainty))
    formulation = Formulation(first_inputs(inputs))
    problem = formulation.matrix.problem
    objectives = [formulation.account(name) for name in ACCOUNTS]
    is_exclusive = np.isin(np.arange(problem.size), problem.exclusive)
    columns = combined([*objectives, is_exclusive, *(getattr(problem, name) for name in COLUMN_FIELDS)])
    rows = combined([getattr(problem, name) for name in ROW_FIELDS])
    entries = problem.matrix.tocoo()
    coefficients = hashed(entries.data)
    for _ in range(ROUNDS):
        rows = with_neighbours(rows, entries.row, coefficients + columns[entries.col])
        columns = with_neighbours(columns, entries.col, coefficients + rows[entries.row])
    return {"ordered": digest(rows, columns), "unordered": digest(np.sort(rows), np.sort(columns))}


def compare(stored):
    """Print each case whose model has changed, and return how many differ by more than their order."""
    reordered = 0
    different = 0
    for case, before in stored.items():
        after = digests_of(case)
        if after["unordered"] != before["unordered"]:
            different += 1
            print(f"different: {case}")
        elif after["ordered"] != before["ordered"]:
            reordered += 1
            print(f"in another order: {case}")
    print(f"{len(stored)} models: {different} different, {reordered} in another order")
    return different


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["store", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("cases", nargs="*")
    args = parser.parse_args()
    if args.action == "store":
        args.file.write_text(json.dumps({case: digests_of(case) for case in args.cases}, indent=1))
    elif compare(json.loads(args.file.read_text())):
        sys.exit(1)


if __name__ == "__main__":
    main()
