"""Turns a case's inputs into a linopy model, with a file for each concept. docs/equations.md lists the equations."""
