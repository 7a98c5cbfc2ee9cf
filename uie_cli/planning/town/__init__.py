"""A town in its compact form, from the inputs to the solver's arrays and back to an audited result.

`case/derived/town.py` says which cases have that form. Start at design.py.
"""
