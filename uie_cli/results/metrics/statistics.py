"""Figures of a sample: how it spreads, how sure a share is, and which input matters."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

BINS = 10
Z_95 = 1.959964
"""A normal variable lies within so many standard deviations of its mean with a probability of 95 %."""
QUANTILES = {"min": 0, "p05": 0.05, "median": 0.5, "p95": 0.95, "max": 1}


def spread(values: NDArray, probability: NDArray | None = None) -> dict[str, Any]:
    """Return the mean, the standard deviation and the quantiles of those values that are finite.

    `probability` weights each value. Without it they are samples, and their mean gets a 95 % confidence interval.
    """
    is_known = np.isfinite(values)
    if not is_known.any():
        return dict.fromkeys(("mean", "sd", *QUANTILES))
    weights = np.ones(is_known.sum()) if probability is None else probability[is_known]
    values = values[is_known]
    mean = float(np.average(values, weights=weights))
    deviation = math.sqrt(np.average((values - mean) ** 2, weights=weights))
    quantiles = np.quantile(values, list(QUANTILES.values()), weights=weights, method="inverted_cdf").tolist()
    figures = {"mean": mean, "sd": deviation, **dict(zip(QUANTILES, quantiles, strict=True))}
    if probability is None:
        half_width = round(Z_95, 2) * deviation / math.sqrt(max(len(values) - 1, 1))
        figures["mean_interval"] = [mean - half_width, mean + half_width]
    return figures


def wilson_interval(hits: int, count: int) -> tuple[float, float]:
    """Return the 95 % confidence interval of the share `hits` of `count`, by Wilson's method.

    It is made for independent samples; evenly spread ones do at least about as well.
    """
    middle = (hits + Z_95**2 / 2) / (count + Z_95**2)
    half_width = Z_95 * math.sqrt(hits * (count - hits) / count + Z_95**2 / 4) / (count + Z_95**2)
    return max(0.0, middle - half_width), min(1.0, middle + half_width)


def entropy(share: float) -> float:
    """Return the entropy in bits of two outcomes, of which one has this share."""
    return -sum(part * math.log2(part) for part in (share, 1 - share) if part > 0)


def information(drawn: NDArray, fails: NDArray) -> float:
    """Return how many bits an input tells about whether a sample fails.

    That is the entropy of pass and fail, less what is left of it within each tenth of the input's values.
    `drawn` has the input's value in each sample, and `fails` whether that sample fails.
    """
    distinct = np.unique(drawn)
    edges = distinct[1:] if len(distinct) <= BINS else np.quantile(drawn, np.arange(1, BINS) / BINS)
    bins = np.searchsorted(edges, drawn, side="right")
    left = sum((bins == k).mean() * entropy(fails[bins == k].mean()) for k in np.unique(bins))
    return max(0.0, entropy(fails.mean()) - left)


def rank_correlation(drawn: NDArray, figures: NDArray) -> float:
    """Return Spearman's correlation of an input's values with the figures of the same samples.

    Samples without a finite figure are left out. If either side is constant, the correlation is NaN.
    """
    is_known = np.isfinite(figures)
    if not is_known.any():
        return math.nan
    # Figures that differ only by the solver's noise share a rank.
    largest = abs(figures[is_known]).max() or 1
    rounded_figures = (figures[is_known] / largest).round(10)
    ranks = [pd.Series(values).rank().to_numpy() for values in (drawn[is_known], rounded_figures)]
    if not all(np.ptp(rank) for rank in ranks):
        return math.nan
    return float(np.corrcoef(ranks)[0, 1])
