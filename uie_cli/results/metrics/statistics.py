"""Figures of a sample: how sure a share is, and which input matters."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

BINS = 10
Z = 1.959964


def wilson_interval(hits: int, count: int) -> tuple[float, float]:
    """Return the 95 % confidence interval of a share, by Wilson's method.

    It is made for independent samples; evenly spread ones do at least about as well.
    """
    middle = (hits + Z**2 / 2) / (count + Z**2)
    half = Z * math.sqrt(hits * (count - hits) / count + Z**2 / 4) / (count + Z**2)
    return max(0.0, middle - half), min(1.0, middle + half)


def entropy(share: float) -> float:
    """Return the entropy in bits of two outcomes, of which one has this share."""
    return -sum(part * math.log2(part) for part in (share, 1 - share) if part > 0)


def information(drawn: NDArray, fails: NDArray) -> float:
    """Return the entropy of pass and fail, less what is left of it within each tenth of the input's draws."""
    values = np.unique(drawn)
    edges = values[1:] if len(values) <= BINS else np.quantile(drawn, np.arange(1, BINS) / BINS)
    group = np.searchsorted(edges, drawn, side="right")
    left = sum((group == k).mean() * entropy(fails[group == k].mean()) for k in np.unique(group))
    return max(0.0, entropy(fails.mean()) - left)


def rank_correlation(drawn: NDArray, figures: NDArray) -> float:
    """Return Spearman's correlation over the samples that have a figure, or NaN if either side is constant."""
    known = np.isfinite(figures)
    size = abs(figures[known]).max(initial=0) or 1
    ranks = [pd.Series(values).rank().to_numpy() for values in (drawn[known], (figures[known] / size).round(10))]
    return float(np.corrcoef(ranks)[0, 1]) if known.any() and all(np.ptp(rank) for rank in ranks) else math.nan
