"""The error of a run that ends without a design."""

import math
from collections.abc import Sequence


class NoDesign(Exception):
    """A run ended without a design.

    Attributes:
        status: "infeasible", "unbounded", "no_solution" if the time ran out, or "error" if the runs of a study failed.
        reasons: Sentences that say why.
        bound: The lower bound that was proven for the objective, or -inf.
    """

    def __init__(self, status: str, reasons: Sequence[str] = (), bound: float = -math.inf) -> None:
        self.status = str(status)
        self.reasons = list(reasons)
        self.bound = bound
        super().__init__(self.status, reasons, bound)

    def __str__(self) -> str:
        return " ".join([f"{self.status}.", *self.reasons])
