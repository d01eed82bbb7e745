"""The published colony put to stage I and to stage III."""

import numpy as np

from ...model.options import Options
from ...model.solution import Ints, Schedule
from ...runtime.control import Control
from ...scheduling.critical_path import robustness
from ...scheduling.decoding import lateness
from ...scheduling.network import Network
from .colony import PaperColony, Worth


def least_makespan(
    network: Network, options: Options, control: Control, modes: Ints
) -> Schedule | None:
    """Least lateness, then least makespan. None if every list tried broke a maximal lag."""

    def measure(schedule: Schedule) -> Worth:
        late = lateness(network, schedule)
        return Worth(0, (late, schedule.makespan), 1 / (1 + late + schedule.makespan))

    return PaperColony(network, options, measure, modes).search(control)


def most_slack(
    network: Network, baseline: Schedule, deadline: int, options: Options, control: Control
) -> Schedule:
    """The greatest value of equation 5 within the deadline, with no due date missed by more."""
    latest_starts = np.maximum(network.activities["start_due"], baseline.starts)
    latest_finishes = np.minimum(np.maximum(network.activities["due"], baseline.finishes), deadline)

    def measure(schedule: Schedule) -> Worth:
        overruns = np.maximum(schedule.starts - latest_starts, schedule.finishes - latest_finishes)
        slack = robustness(network, schedule.modes, options.frac)
        return Worth(int(overruns.max(initial=0)), (-slack, schedule.makespan), 1 + slack)

    return (
        PaperColony(network, options, measure, baseline.modes).search(control, baseline) or baseline
    )
