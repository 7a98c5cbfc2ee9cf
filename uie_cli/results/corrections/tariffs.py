"""The corrected rules of tariffs, running prices and the reference."""

from uie_cli.results.corrections.correction import Correction

CORRECTIONS: list[Correction] = []
