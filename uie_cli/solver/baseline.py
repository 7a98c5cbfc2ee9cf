"""The baseline against which a design's saving is counted, and the gap that proves that saving.

One per cent of a large bill can be more than all that a design could save. So without a given gap, a search that has
reached the default gap goes on until the saving is proven too.
"""

from dataclasses import dataclass

SAVING_GAP = 0.05
"""The widest that the proven range of the saving may be, as a share of the saving."""
EXTRA_SECONDS = 30.0
"""The least time that the search gets to prove the saving. It may also take as long again as it has run."""
FINEST_GAP = 1e-5
"""Where nothing can be saved, the search ends at this gap."""
HOPED_SHARE = 0.25
"""The share of the largest possible saving that is assumed while the incumbent saves less."""


@dataclass(frozen=True)
class Baseline:
    """The design that others are weighed against, such as the reference system."""

    name: str
    objective: float
    bound: float
    """No operation of the baseline has a lower objective."""

    def times(self, factor: float) -> "Baseline":
        """Return the baseline with its objective and its bound multiplied by `factor`, as for a change of unit."""
        return Baseline(self.name, self.objective * factor, self.bound * factor)

    def gap_for_saving(self, objective: float, bound: float) -> float:
        """Return the relative gap at which a search with this incumbent objective and bound has proven its saving."""
        if not objective:
            return FINEST_GAP
        # Before a good design is found, the bound tells how much there may be to save.
        saving = max(abs(self.objective - objective), HOPED_SHARE * abs(self.objective - bound))
        allowed_range = SAVING_GAP * saving / (1 + SAVING_GAP)
        # The baseline's own gap widens the range too, but it cannot be closed from here.
        baseline_gap = self.objective - self.bound
        absolute_gap = max(allowed_range - baseline_gap, allowed_range / 2)
        return max(FINEST_GAP, absolute_gap / abs(objective))
