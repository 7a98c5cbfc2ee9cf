"""A solution as an audited result, with its prices."""
