"""Units as planners write them, and their conversion to the units of the case."""
