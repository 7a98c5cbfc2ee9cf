"""The search for a town in its compact form: many houses that each pick one supply, a graph of pipes, and a few plants.

The houses and pipes meet the plants only in a few sums, the `totals`. With a price on each of those, every house's
best plan is worked out on its own, and what is left is to choose which branches of the graph are worth their cost.
Start at search.py.
"""
