"""What a file of several results says of them as a whole."""

from uie_cli.registry.dimensions import DIMENSIONS
from uie_cli.registry.entry import Entry, Trait

STUDY = {
    "attributes": Entry(
        "", "", "For each member: its own attributes as JSON, or nothing if it has no design", dtype=str
    ),
    "is_compromise": Entry("point", "", "Whether a point is the one that is suggested", dtype=bool),
    "may_be_dominated": Entry("point", "", "Whether the gaps leave room for a design that beats the point", dtype=bool),
    "step_cost": Entry(
        "point", "", "The cost of each unit that is avoided since the point before", traits=Trait.MIXED_UNITS
    ),
    "within": Entry("", "", "The share by which an alternative may cost more than the cheapest design"),
    "cost_cap": Entry("", "currency", "The most that an alternative may cost"),
    "least_capacity": Entry("asset", "power", "The least found within the cost"),
    "most_capacity": Entry("asset", "power", "The most found within the cost"),
    "least_capacity_bound": Entry("asset", "power", "Proven: no design within the cost has less"),
    "most_capacity_bound": Entry("asset", "power", "Proven: no design within the cost has more"),
}
ORDERS = {
    f"{dim}_order": Entry(dim, "", f"The position of each label on a member's own `{dim}`, or -1", dtype=int)
    for dim in DIMENSIONS
}
"""A file has these only for the dimensions in whose labels its members differ."""
SAVED_RUN = {"x": Entry("column", "", "The solution, from which a later run may start", traits=Trait.WORKING)}
"""What the file of a study's finished run holds beside its result."""
