"""How much advice tries. It never depends on the clock, so that the advice repeats."""

from typing import NamedTuple

_SMALL, _MEDIUM = 60, 400
"""The most activities of such plans."""
_SCREENING_WORK, _FEWEST_RUNS, _MOST_RUNS = 100_000, 50, 400
"""Activities simulated to screen one change, and the bounds on the runs that this makes."""


class AdviceEffort(NamedTuple):
    runs: int
    """Simulated to screen a change."""
    search_seconds: float
    """Nominal, of the colony that screens a change. With 0, lists are only decoded."""
    levels_to_screen: bool
    """Added units and budgets are screened by a run's whole baseline search, so none is missed."""
    levels_freely: bool
    """That search is cheap enough to check each cut, and trials to narrow each step's dates."""
    ideas: int
    """Screened of each kind."""
    options: int
    """Each gets a whole run."""
    cuts: int
    package_runs: int


def effort_for(activities: int, runs: int) -> AdviceEffort:
    """`runs` are those of a forecast. Screening makes no more."""
    large = activities > _MEDIUM
    return AdviceEffort(
        runs=max(_FEWEST_RUNS, min(_MOST_RUNS, runs, _SCREENING_WORK // max(1, activities))),
        search_seconds=0.0 if large else 0.02,
        levels_to_screen=activities <= _SMALL,
        levels_freely=not large,
        ideas=4 if large else 5,
        options=4 if large else 7 if activities > _SMALL else 10,
        cuts=20,
        package_runs=2 if large else 3,
    )
