"""The corrected rules of heat plans, shares, outages and blackouts."""

from uie_cli.results.corrections.correction import Correction

CORRECTIONS: list[Correction] = []
