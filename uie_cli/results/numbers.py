"""Figures as people read them."""

import math


def number(value: float) -> str:
    """Write a number with four figures, or all its whole ones, and no exponent."""
    if not math.isfinite(value):
        return "-"
    places = max(0, 3 - math.floor(math.log10(abs(value)))) if abs(value) >= 1e-9 else 0
    written = f"{round(value, places) + 0.0:,.{places}f}"
    return written.rstrip("0").rstrip(".") if places else written


def percent(share: float) -> str:
    """Write a share in per cent, rounded up so that a gap never looks smaller than it is."""
    return f"{math.ceil(round(share * 1e4, 3)) / 100:.2f} %" if math.isfinite(share) else "-"
