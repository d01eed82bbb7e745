"""The extent of the time and cost chart, for the workbook and the page alike."""

import math

from ..._plan.moment import Moment
from ..._show.shared.timescale import position, round_steps
from ..advice import Advice

_MOST_LEVELS = 6


def time_extent(advice: Advice) -> tuple[Moment, Moment]:
    moments = [each for point in advice.trade_off for each in (point.finish, point.p80)]
    moments.append(advice.now.finish)
    return min(moments, key=position), max(moments, key=position)


def cost_levels(advice: Advice) -> range:
    """Round amounts, from just under the least cost to just over the greatest."""
    costs = [*(point.cost for point in advice.trade_off), *filter(None, [advice.cost])]
    low, high = min(costs), max(costs)
    step = next(step for step in round_steps() if high - low <= _MOST_LEVELS * step)
    return range(max(0, math.ceil(low / step) - 1) * step, (int(high // step) + 1) * step + 1, step)
