"""The deadline to type for the P80 finish."""

import math

from .result import Result


def p80_deadline(result: Result) -> str:
    """The setting of the deadline that plans for the P80 finish which the result offers.

    "P80" means the baseline's, so it would give away what a better robust schedule has gained.
    """
    baseline, robust = (each and each.forecast for each in (result.baseline, result.robust))
    if not (baseline and robust):
        return "P80"
    if robust.p80.periods > baseline.p80.periods - 1 and not result.update:
        return "P80"
    p80 = robust.p80
    if p80.date is None:
        return str(math.ceil(p80.periods))
    return f"{p80.date:%Y-%m-%dT%H:%M}" if result.phrasing.timed else f"{p80.date:%Y-%m-%d}"
