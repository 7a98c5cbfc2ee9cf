"""Figures as people read them."""

import math

SIGNIFICANT_DIGITS = 4
NEGLIGIBLE = 1e-9
"""A number that is smaller than this is written as 0."""


def number(value: float) -> str:
    """Write a number with four significant digits, or with all digits before the point, and never with an exponent."""
    if not math.isfinite(value):
        return "-"
    decimals = 0
    if abs(value) >= NEGLIGIBLE:
        digits_before_point = math.floor(math.log10(abs(value))) + 1
        decimals = max(0, SIGNIFICANT_DIGITS - digits_before_point)
    written = f"{round(value, decimals) + 0.0:,.{decimals}f}"  # adding 0.0 turns -0.0 into 0.0
    return written.rstrip("0").rstrip(".") if decimals else written


def percent(share: float) -> str:
    """Write a share in per cent with two decimals, rounded up so that a gap never looks smaller than it is."""
    if not math.isfinite(share):
        return "-"
    hundredths = round(share * 1e4, 3)  # so that the noise of floats is not rounded up
    return f"{math.ceil(hundredths) / 100:.2f} %"


def digits_for(gap: float) -> int:
    """Return how many significant digits of a total mean something at this relative gap."""
    if gap <= 0.0005:
        return 4
    if gap <= 0.02:
        return 3
    return 2


def significant(value: float, digits: int) -> float:
    """Round a number to so many significant digits."""
    return float(f"{value:.{digits}g}")


def rounded(value: float, digits: int) -> str:
    """Write a number with so many significant digits, and a large one as millions or billions."""
    if not math.isfinite(value):
        return "-"
    value = significant(value, digits)
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{number(value / size)} {word}"
    return number(value)
