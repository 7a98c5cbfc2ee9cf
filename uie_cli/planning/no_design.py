"""The error of a run that ends without a design."""

import math
from collections.abc import Sequence


class NoDesign(Exception):
    """A run ended without a design.

    Attributes:
        status: "infeasible", "unbounded", "no_solution" if none was found, or "error" if the runs of a study failed.
        reasons: Sentences that say why.
        bound: The lower bound that was proven for the objective, or -inf.
        is_final: Whether the search is known to have ended by itself, so that more time would change nothing.
    """

    def __init__(
        self, status: str, reasons: Sequence[str] = (), bound: float = -math.inf, is_final: bool = False
    ) -> None:
        self.status = str(status)
        self.reasons = list(reasons)
        self.bound = bound
        self.is_final = is_final
        super().__init__(self.status, reasons, bound, is_final)

    def __str__(self) -> str:
        return " ".join([f"{self.status}.", *self.reasons])
