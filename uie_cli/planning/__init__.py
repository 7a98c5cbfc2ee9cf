"""Inputs and a goal to one audited design, or to the reason why there is none. The way starts in design.py."""
