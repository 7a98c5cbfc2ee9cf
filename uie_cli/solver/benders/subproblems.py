"""The subproblems of Benders decomposition, solved in this process or on workers that keep them warm."""

import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.benders.elastic_subproblem import ElasticSubproblem, SubproblemSolution
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.partition import Partition, Piece

Remote = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Batch:
    """Pieces to solve at a point of the master: each one's number, how often its penalty was raised, and its guide."""

    owner: str
    point: Floats
    pieces: list[tuple[int, int, Floats | None]]
    descriptions: dict[int, tuple[Piece, Flags]]


_kept: dict[str, dict[int, ElasticSubproblem]] = {}
_stop: list[threading.Event] = []
"""The event of the latest batch, since the pieces outlive the batch that made them."""


def solve_batch(batch: Batch, stop: threading.Event) -> list[SubproblemSolution | None] | None:
    """Solve a batch on a worker. Return None if it has yet to be told of some of the pieces."""
    if batch.owner not in _kept:
        _kept.clear()
    _stop[:] = [stop]
    known = _kept.setdefault(batch.owner, {})
    known |= {
        k: ElasticSubproblem(piece, soft, lambda: _stop[0].is_set()) for k, (piece, soft) in batch.descriptions.items()
    }
    if any(k not in known for k, _, _ in batch.pieces):
        return None
    return [known[k].solve(batch.point, raised, guide) for k, raised, guide in batch.pieces]


class Subproblems:
    def __init__(self, partition: Partition, stop: Stop, cores: int, remote: Remote | None = None) -> None:
        self.partition, self.stop, self.cores, self.remote, self.name = (
            partition,
            stop,
            cores,
            remote,
            secrets.token_hex(8),
        )
        self.local = (
            [] if remote else [ElasticSubproblem(piece, partition.is_soft(piece), stop) for piece in partition.pieces]
        )
        self.raised = [0] * len(partition.pieces)
        """Earlier cuts stay valid when a penalty rises, since the piece only gets more expensive."""

    def solve(
        self, point: Floats, which: Sequence[int] | None = None, guide: Floats | None = None
    ) -> list[SubproblemSolution | None]:
        """Solve the pieces at a point of the master. With a `guide` for the whole problem, none may violate a row."""
        pieces = self.partition.pieces
        which = range(len(pieces)) if which is None else which
        tasks = [(k, self.raised[k], None if guide is None else guide[pieces[k].columns]) for k in which]
        if self.remote is None:
            return on_all_cores(lambda task: self.local[task[0]].solve(point, *task[1:]), tasks, self.cores)
        groups = [[tasks[k] for k in some] for some in np.array_split(range(len(tasks)), min(self.cores, len(tasks)))]
        batches = [Batch(self.name, point, group, {}) for group in groups]
        return [solution for solutions in on_all_cores(self._send, batches, self.cores) for solution in solutions]

    def _send(self, batch: Batch) -> list[SubproblemSolution | None]:
        assert self.remote is not None
        if self.stop():
            return [None] * len(batch.pieces)
        try:
            if (solutions := self.remote(solve_batch, batch)) is None:
                pieces = {k: self.partition.pieces[k] for k, _, _ in batch.pieces}
                described = {k: (piece, self.partition.is_soft(piece)) for k, piece in pieces.items()}
                solutions = self.remote(solve_batch, replace(batch, descriptions=described))
        except Exception:
            if not self.stop():
                raise
            return [None] * len(batch.pieces)  # the worker was called off, which must not cost the best design
        return solutions
