"""The one way in which simulated finishes become a percentile or a chance."""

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
    shares = np.array(percents) / 100
    low, high = np.floor(shares * last).astype(int), np.ceil(shares * last).astype(int)
    reach = (width * np.sqrt(shares * (1 - shares)) / 0.8 * last).astype(int)
    reach = np.minimum(reach, np.minimum(low, last - high))
    below, above = ranked[low], ranked[high]
    for row in np.flatnonzero(reach).tolist():
        for means, at in (below, low[row]), (above, high[row]):
            means[row] = ranked[at - reach[row] : at + reach[row] + 1].mean(axis=0)
    return np.maximum.accumulate(below + ((above - below).T * (shares * last - low)).T)


def chance(
    finishes: NDArray[np.float64], ticks: NDArray[np.float64] | float
) -> NDArray[np.float64]:
    """The share of the runs in each column that finish by its tick."""
    return np.asarray((finishes <= ticks + TOLERANCE).mean(axis=0))
