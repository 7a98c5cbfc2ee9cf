"""What is at stake in a decision: the saving against a baseline, and the gap that proves it.

One per cent of a large bill can be more than all that a design could save. So without a given gap, a search that has
reached the default goes on until the saving is proven too.

- SAVING_GAP: the widest that the proven range of the saving may be, as a share of the saving.
- EXTRA_SECONDS: the least time that the search gets for that. It may also take as long again as it has run.
- FINEST_GAP: where nothing can be saved, the search ends at this gap.
"""

from dataclasses import dataclass

SAVING_GAP = 0.05
EXTRA_SECONDS = 30.0
FINEST_GAP = 1e-5


@dataclass(frozen=True)
class Baseline:
    """The course that a design is weighed against, such as the reference system."""

    name: str
    objective: float
    bound: float
    """No operation of the baseline has a lower objective."""

    def times(self, factor: float) -> "Baseline":
        """Return the baseline in another unit."""
        return Baseline(self.name, self.objective * factor, self.bound * factor)

    def gap_for_saving(self, objective: float, bound: float) -> float:
        """Return the relative gap at which a design with this objective and bound has its saving proven."""
        # Before a good design is found, the bound tells how much there may be to save.
        saving = max(abs(self.objective - objective), abs(self.objective - bound) / 4)
        allowed = SAVING_GAP * saving / (1 + SAVING_GAP)
        # The baseline's own gap widens the range too, but it cannot be closed from here.
        left = max(allowed - (self.objective - self.bound), allowed / 2)
        return max(FINEST_GAP, left / abs(objective)) if objective else FINEST_GAP
