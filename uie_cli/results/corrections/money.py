"""The corrected rules of investments, aid and the figures of money."""

from uie_cli.results.corrections.correction import Correction

CORRECTIONS: list[Correction] = []
