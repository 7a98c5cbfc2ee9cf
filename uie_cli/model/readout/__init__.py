"""Reads a solution of the model out as labelled decisions, accounts and prices."""

from uie_cli.model.readout.duals import prices
from uie_cli.model.readout.settling import settle
from uie_cli.model.readout.solution import decisions
from uie_cli.model.readout.totals import accounts
from uie_cli.model.readout.values import Arrays

__all__ = ["Arrays", "accounts", "decisions", "prices", "settle"]
