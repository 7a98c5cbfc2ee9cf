"""A bound that the caller brings, taken before any strategy runs.

It is a bound because an earlier solve proved it for the same problem, or for one with looser limits.
"""

from uie_cli.solver.proof import Bound
from uie_cli.solver.search import Search

EARLIER = "earlier solve"


def inherit_bound(search: Search, value: float) -> None:
    """Give the search a bound that is proven already. `value` is in the unit of the unscaled objective."""
    search.prove(Bound(value / search.unit, EARLIER))
