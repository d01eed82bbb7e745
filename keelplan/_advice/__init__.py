"""Trying changes to a plan, to say what would bring its finish forward. Start at method.py.

Imports the API, and nothing heavy until `advise` is called.
"""

from collections.abc import Callable
from datetime import date
from os import PathLike

from keelplan.solver.runtime.control import Control

from .._plan.plan import Plan
from .._plan.settings import SettingValue
from .._result.result import Result
from .._run import Plans, with_settings
from .advice import Advice


def advise(
    plan: Plan | Plans,
    *,
    target: str | float | date | None = None,
    milestone: str | None = None,
    progress: Callable[[str, float], None] = Control.progress,
    cancelled: Callable[[], bool] = Control.cancelled,
    previous: Result | str | PathLike[str] | None = None,
    **settings: SettingValue,
) -> Advice:
    """Find what would bring a date forward, what it costs, and what could be cut at no loss.

    It aims at the required date that is most at risk, or at the `milestone` with this ID or name,
    or else at the finish. `target` is a date, or a number of periods, for the milestone or the
    finish to meet with an 80% chance. The rest is as for `compute`. Once `cancelled` returns true,
    the advice holds what has been tried so far.
    """
    from .method import advice_on

    plan = with_settings(plan, settings, previous)
    return advice_on(plan, target, milestone, Control(cancelled=cancelled, progress=progress))
