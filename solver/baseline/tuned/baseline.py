"""Stage I for instances without maximal lags."""

import numpy as np

from ...exact.bounds import lower_bound
from ...model.errors import NoSchedule
from ...model.instance import Instance
from ...model.options import Options
from ...model.solution import Baseline, Ints
from ...runtime.control import Control
from ...scheduling.decoding import decode, new_decoder, new_schedule
from ...scheduling.network import Network, chosen, pack
from ..feasibility import listed, raise_if_cancelled
from .incumbent import Incumbent
from .natural_schedule import naturalised, unlevelled_schedule
from .search import TunedSearch

_SEARCH_SHARE = 0.97
"""Of a time limit. The rest is for making the schedule natural."""
_BOUND_SECONDS = 1e-4
"""The time that must be left for each activity, since the lower bound cannot be interrupted."""


def find_baseline(
    instance: Instance, network: Network, options: Options, control: Control, modes: Ints
) -> Baseline:
    """The least total lateness, then the least makespan. `modes` must keep the budgets."""
    if not instance.activities:
        return Baseline(new_schedule(modes, modes), 0)
    searching = control.share(_SEARCH_SHARE)
    unlevelled, incumbent = unlevelled_schedule(network, modes), Incumbent(network)
    incumbent.offer(unlevelled.order, unlevelled.modes)
    incumbent.bound = unlevelled.makespan if len(network.modes) == len(modes) else 0
    affordable = control.seconds_left >= _BOUND_SECONDS * len(modes) and not control.cancelled()
    if affordable and not incumbent.proven:
        incumbent.bound = max(incumbent.bound, lower_bound(instance, network))
    if incumbent.schedule is None or not (incumbent.proven or control.should_stop()):
        search = TunedSearch(instance, network, options, searching, unlevelled, incumbent)
        search.run()
        if incumbent.schedule is None:
            raise_if_cancelled(control)
            raise _no_room(instance, network, *search.colony.best_lists())
    natural = naturalised(network, incumbent.schedule, unlevelled, control)
    incumbent.adopt(natural)
    return Baseline(natural, incumbent.reported_bound)


def search_briefly(instance: Instance) -> None:
    """Call the search's kernels for such an instance, even if its first schedule is the best."""
    network = pack(instance)
    unlevelled = unlevelled_schedule(network, np.zeros(len(instance.activities), np.int64))
    TunedSearch(
        instance, network, Options(cycles=1), Control(), unlevelled, Incumbent(network)
    ).run()


def _no_room(instance: Instance, network: Network, order: Ints, modes: Ints) -> NoSchedule:
    """Blame the first activity of the best list that finds no room."""
    schedule = new_schedule(order, modes)
    schedule.finishes[:] = -1
    decode(network, new_decoder(network), schedule, 1)
    index = int(order[((schedule.finishes < 0) & ~network.activities["pinned"])[order]][0])
    mode = chosen(network, modes)[index]
    demands = network.demands[mode["first_demand"] : mode["end_demand"]]
    lasting = network.capacity["units"][network.resources["end_step"][demands["resource"]] - 1]
    short = demands["resource"][lasting < demands["units"]]
    names = listed(instance.renewables[resource].name for resource in short)
    return NoSchedule(
        f'No schedule was found in which "{instance.activities[index].name}" gets enough of '
        f"{names} before the availability ends. Extend the availability, add capacity, or give "
        "the work to another resource.",
        activities=(index,),
    )
