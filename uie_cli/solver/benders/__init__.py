"""Benders decomposition: a master problem for the design, and subproblems for the operation."""
