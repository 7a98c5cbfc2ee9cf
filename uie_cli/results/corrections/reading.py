"""The corrected rules of maps, tables and weather files."""

from uie_cli.results.corrections.correction import Correction

CORRECTIONS: list[Correction] = []
