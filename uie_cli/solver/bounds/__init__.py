"""Dual bounds. The head of each file says why its figure is a bound on the whole problem."""
