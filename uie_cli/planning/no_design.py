"""The error of a run that ends without a design."""

import math
from collections.abc import Sequence


class NoDesign(Exception):
    """`status` is infeasible, unbounded, no_solution, or error; `reasons` are sentences that say why."""

    def __init__(self, status: str, reasons: Sequence[str] = (), bound: float = -math.inf) -> None:
        super().__init__(status, reasons, bound)
        self.status, self.reasons, self.bound = status, list(reasons), bound

    def __str__(self) -> str:
        return " ".join([f"{self.status}.", *self.reasons])
