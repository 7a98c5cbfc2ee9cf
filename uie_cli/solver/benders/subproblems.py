"""The pieces of a decomposition, solved in this process or on workers that keep them warm."""

import secrets
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uie_cli.solver.backends.highs import Stop
from uie_cli.solver.backends.threads import on_all_cores
from uie_cli.solver.benders.elastic_subproblem import Answer, PricedPiece
from uie_cli.solver.problem import Flags, Floats
from uie_cli.solver.problem.partition import Piece, Split

Remote = Callable[[Any, Any], Any]


@dataclass(frozen=True)
class Order:
    """Pieces to solve at a point of the master: each one's number, how often its price was raised, and its guide."""

    farm: str
    point: Floats
    pieces: list[tuple[int, int, Floats | None]]
    descriptions: dict[int, tuple[Piece, Flags]]


_kept: dict[str, dict[int, PricedPiece]] = {}
_stop: list[threading.Event] = []
"""The event of the latest order, since the pieces outlive the order that made them."""


def carry_out(order: Order, stop: threading.Event) -> list[Answer | None] | None:
    """On a worker. None if it has yet to be told of some of the pieces."""
    if order.farm not in _kept:
        _kept.clear()
    _stop[:] = [stop]
    known = _kept.setdefault(order.farm, {})
    known |= {k: PricedPiece(piece, soft, lambda: _stop[0].is_set()) for k, (piece, soft) in order.descriptions.items()}
    if any(k not in known for k, _, _ in order.pieces):
        return None
    return [known[k].solve(order.point, raised, guide) for k, raised, guide in order.pieces]


class Farm:
    def __init__(self, split: Split, stop: Stop, cores: int, remote: Remote | None = None) -> None:
        self.split, self.stop, self.cores, self.remote, self.name = split, stop, cores, remote, secrets.token_hex(8)
        self.local = [] if remote else [PricedPiece(piece, split.is_soft(piece), stop) for piece in split.pieces]
        self.raised = [0] * len(split.pieces)
        """Earlier cuts stay valid when a price rises, since the piece only gets dearer."""

    def solve(
        self, point: Floats, which: Sequence[int] | None = None, guide: Floats | None = None
    ) -> list[Answer | None]:
        """With a `guide` for the whole problem, exactly."""
        pieces = self.split.pieces
        which = range(len(pieces)) if which is None else which
        tasks = [(k, self.raised[k], None if guide is None else guide[pieces[k].columns]) for k in which]
        if self.remote is None:
            return on_all_cores(lambda task: self.local[task[0]].solve(point, *task[1:]), tasks, self.cores)
        groups = [[tasks[k] for k in some] for some in np.array_split(range(len(tasks)), min(self.cores, len(tasks)))]
        orders = [Order(self.name, point, group, {}) for group in groups]
        return [answer for answers in on_all_cores(self._send, orders, self.cores) for answer in answers]

    def _send(self, order: Order) -> list[Answer | None]:
        assert self.remote is not None
        if self.stop():
            return [None] * len(order.pieces)
        try:
            if (answers := self.remote(carry_out, order)) is None:
                pieces = {k: self.split.pieces[k] for k, _, _ in order.pieces}
                described = {k: (piece, self.split.is_soft(piece)) for k, piece in pieces.items()}
                answers = self.remote(carry_out, replace(order, descriptions=described))
        except Exception:
            if not self.stop():
                raise
            return [None] * len(order.pieces)  # the worker was called off, which must not cost the best design
        return answers
