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
"""It calls a function on one argument in a worker process, and returns the answer."""


@dataclass(frozen=True)
class PieceRequest:
    """The request to solve one piece."""

    number: int
    raised: int
    """How often its penalty has been raised."""
    guide: Floats | None
    """A point of the piece, if it must be solved without any violation."""


@dataclass(frozen=True)
class Batch:
    """The pieces that one worker is to solve at a point of the master."""

    owner: str
    """The name of the decomposition that they belong to."""
    point: Floats
    requests: list[PieceRequest]
    descriptions: dict[int, tuple[Piece, Flags]]
    """Each piece and its soft rows, by number. They are sent only if the worker lacks them."""


_warm_subproblems: dict[str, dict[int, ElasticSubproblem]] = {}
"""On a worker, the subproblems of the latest decomposition, by its name and the piece's number."""
_latest_stop: list[threading.Event] = []
"""On a worker, the stop event of the latest batch, since the subproblems outlive the batch that made them."""


def solve_batch(batch: Batch, stop: threading.Event) -> list[SubproblemSolution | None] | None:
    """Solve a batch on a worker. Return None if the worker lacks the description of one of the pieces."""
    if batch.owner not in _warm_subproblems:
        _warm_subproblems.clear()
    _latest_stop[:] = [stop]
    known = _warm_subproblems.setdefault(batch.owner, {})
    for number, (piece, soft) in batch.descriptions.items():
        known[number] = ElasticSubproblem(piece, soft, lambda: _latest_stop[0].is_set())
    if any(request.number not in known for request in batch.requests):
        return None
    return [known[request.number].solve(batch.point, request.raised, request.guide) for request in batch.requests]


class Subproblems:
    """All pieces of a partition. They are solved `cores` at a time, on the `remote` workers if there are any."""

    def __init__(self, partition: Partition, stop: Stop, cores: int, remote: Remote | None = None) -> None:
        self.partition = partition
        self.stop = stop
        self.cores = cores
        self.remote = remote
        self.name = secrets.token_hex(8)
        self.local: list[ElasticSubproblem] = []
        if not remote:
            self.local = [ElasticSubproblem(piece, partition.is_soft(piece), stop) for piece in partition.pieces]
        self.raised = [0] * len(partition.pieces)
        """How often each penalty was raised. Earlier cuts stay valid, since the piece only gets more expensive."""

    def solve(
        self, point: Floats, which: Sequence[int] | None = None, guide: Floats | None = None
    ) -> list[SubproblemSolution | None]:
        """Return each piece's solution at a point of the master, or None where it has none.

        `which` picks pieces by number. With a `guide`, which is a point of the whole problem, none may violate a row.
        """
        pieces = self.partition.pieces
        if which is None:
            which = range(len(pieces))
        requests = []
        for number in which:
            piece_guide = None if guide is None else guide[pieces[number].columns]
            requests.append(PieceRequest(number, self.raised[number], piece_guide))

        def solve_here(request: PieceRequest) -> SubproblemSolution | None:
            return self.local[request.number].solve(point, request.raised, request.guide)

        if self.remote is None:
            return on_all_cores(solve_here, requests, self.cores)
        batches = []
        for positions in np.array_split(range(len(requests)), min(self.cores, len(requests))):
            batches.append(Batch(self.name, point, [requests[position] for position in positions], descriptions={}))
        answers = on_all_cores(self._send, batches, self.cores)
        return [solution for solutions in answers for solution in solutions]

    def _send(self, batch: Batch) -> list[SubproblemSolution | None]:
        """Have a worker solve a batch. If it lacks some of the pieces, send the batch again with their descriptions."""
        assert self.remote is not None
        if self.stop():
            return [None] * len(batch.requests)
        try:
            solutions = self.remote(solve_batch, batch)
            if solutions is None:
                pieces = {request.number: self.partition.pieces[request.number] for request in batch.requests}
                descriptions = {number: (piece, self.partition.is_soft(piece)) for number, piece in pieces.items()}
                solutions = self.remote(solve_batch, replace(batch, descriptions=descriptions))
        except Exception:
            if not self.stop():
                raise
            return [None] * len(batch.requests)  # The worker was called off, which must not cost the best design.
        return solutions
