"""Approximations that are solved in rounds until the result is true to the case, a file for each."""
