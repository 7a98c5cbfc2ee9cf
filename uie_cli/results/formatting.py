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


def digits_for(gap: float) -> int:
    """Return how many digits of a total mean something at this gap."""
    return 4 if gap <= 5e-4 else 3 if gap <= 0.02 else 2


def rounded(value: float, digits: int, in_words: bool = True) -> str:
    """Write a number with so many digits, and a large one as millions or billions."""
    if not math.isfinite(value):
        return "-"
    value = float(f"{value:.{digits}g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if in_words and abs(value) >= size:
            return f"{number(value / size)} {word}"
    return number(value)
