"""Primal heuristics, which find designs. Nothing here can raise the bound."""
