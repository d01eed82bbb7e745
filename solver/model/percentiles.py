"""The one way in which simulated finishes become a percentile or a chance."""

import math

import numpy as np
from numpy.typing import NDArray

TOLERANCE = 1e-6
"""Ticks of rounding error that count as none."""
_PLENTY, _WIDEST = 1000, 0.2
"""From so many runs on one rank serves. With next to none, the band is this wide at P80."""


def percentile(finishes: NDArray[np.float64], percent: float) -> NDArray[np.float64]:
    """Of each column. One rank of few runs is noisy, so it is then the mean of those about it."""
    return np.asarray(percentiles(finishes, [percent])[0])


def percentiles(
    finishes: NDArray[np.float64], percents: range | list[float]
) -> NDArray[np.float64]:
    """A row for each percentile."""
    ranked, last = np.sort(finishes, axis=0), len(finishes) - 1
    width = _WIDEST * max(0.0, 1 - len(finishes) / _PLENTY) ** 2
    rows = []
    for percent in percents:
        share = percent / 100
        reach = int(width * math.sqrt(share * (1 - share)) / 0.8 * last)
        low, high = math.floor(share * last), math.ceil(share * last)
        reach = min(reach, low, last - high)
        below, above = (ranked[at - reach : at + reach + 1].mean(axis=0) for at in (low, high))
        rows.append(below + (above - below) * (share * last - low))
    return np.maximum.accumulate(np.array(rows))


def chance(
    finishes: NDArray[np.float64], ticks: NDArray[np.float64] | float
) -> NDArray[np.float64]:
    """The share of the runs in each column that finish by its tick."""
    return np.asarray((finishes <= ticks + TOLERANCE).mean(axis=0))
