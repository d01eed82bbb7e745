"""The general path: forward-backward improvement on the core's decoder, with the whole model."""

from typing import NamedTuple

import numpy as np

from ...model.solution import Floats, Ints, Schedule
from ...runtime.jit import inline, inner
from ...runtime.randomness import uniform
from ...scheduling.calendars import ALWAYS, NEVER, shifted
from ...scheduling.decoding import (
    BOOKING_ATTEMPTS,
    Decoder,
    clear_and_book,
    decode,
    earliest_start,
    missed_a_booking,
    new_decoder,
    new_schedule,
    ready_time,
)
from ...scheduling.network import Network, mode_of
from ...scheduling.ordering import fill_order
from ...scheduling.profiles import TAKE, reserve
from .budgets import overspent_with, switch_mode
from .mirrored_network import MIRROR
from .precedence_graph import BACKWARD, FORWARD, Graph
from .sources import (
    UNPLACED,
    Bee,
    FoodSource,
    cheaper,
    copy_items,
    copy_source,
    new_source,
    scratch,
)

PASSES = 3


class General(NamedTuple):
    """Any instance without maximal links, with one thread's scratch space."""

    networks: tuple[Network, Network]
    """For each direction: the network and its mirror."""
    decoder: Decoder
    schedule: Schedule
    unjustified: FoodSource
    priority: Floats
    waiting: Ints
    heap: Ints


def new_general(network: Network, mirror: Network) -> General:
    count = len(network.activities)
    schedule = Schedule(*scratch((4, count), np.int64))
    priority, (waiting, heap) = scratch(count, np.float64), scratch((2, count), np.int64)
    decoder, unjustified = new_decoder(network), new_source(count)
    return General((network, mirror), decoder, schedule, unjustified, priority, waiting, heap)


def pass_seconds(network: Network, unlevelled: Schedule) -> float:
    """About how long one pass takes, judged by the steps that a schedule leaves in the profiles."""
    decoder, count = new_decoder(network), len(network.activities)
    decode(network, decoder, new_schedule(unlevelled.order, unlevelled.modes), 1)
    steps = (decoder.profiles.end - decoder.profiles.first)[network.demands["resource"]]
    dated = np.count_nonzero(network.activities["calendar"] != ALWAYS)
    placing = (100 * count + steps * (count + dated)).sum() / len(network.modes)
    dating = 25 * dated * np.log2(1 + len(network.calendars.intervals))
    listing = count * (30 + 10 * np.log2(count)) + 15 * len(network.links)
    return float(1e-9 * (300 + placing + dating + listing))


@inner
def justify(graph: Graph, general: General, bee: Bee, direction: int, haste: float) -> None:
    """Decode the trial's forward list, pack it right and left again, and keep the better result.

    Dates and overlapping links can make the second one worse.
    """
    trial, schedule = bee.trial, general.schedule
    copy_items(trial.orders[FORWARD], schedule.order)
    copy_items(trial.modes, schedule.modes)
    for done in range(PASSES):
        direction = done % 2
        network = general.networks[direction]
        if done:
            for activity, finish in enumerate(schedule.finishes):
                general.priority[activity] = -finish
            fill_order(
                network, general.priority, False, schedule.order, general.waiting, general.heap
            )
        for attempt in range(BOOKING_ATTEMPTS):
            clear_and_book(network, general.decoder, schedule.modes, attempt == 0)
            unplaced = _generate(graph, general, network, bee, direction, haste)
            if not missed_a_booking(general.decoder):
                break
        if direction == FORWARD:
            _record(network, schedule, trial, unplaced)
        if done == 0:
            copy_source(trial, general.unjustified)
            _anchor(network, general, int(trial.cost[1]), uniform(bee.random))
    if cheaper(general.unjustified.cost, trial.cost):
        for activity, mode in enumerate(general.unjustified.modes):
            switch_mode(graph, bee, activity, mode)
        copy_source(general.unjustified, trial)


@inline
def _record(network: Network, schedule: Schedule, trial: FoodSource, unplaced: int) -> None:
    late = makespan = 0
    for index, activity in enumerate(network.activities):
        late += max(0, schedule.starts[index] - activity.start_due)
        late += max(0, schedule.finishes[index] - activity.due)
        makespan = max(makespan, schedule.finishes[index])
    copy_items(schedule.order, trial.orders[FORWARD])
    copy_items(schedule.starts, trial.starts)
    trial.cost[0], trial.cost[1] = late + unplaced * UNPLACED, makespan


@inline
def _anchor(network: Network, general: General, makespan: int, pull: float) -> None:
    """Set how far right each activity may go. A late one must make up a share of its lateness."""
    schedule = general.schedule
    for index, activity in enumerate(network.activities):
        finish = schedule.finishes[index]
        room = min(activity.due - finish, activity.start_due - schedule.starts[index])
        limit = min(makespan, finish + max(room, int(pull * min(room, 0))))
        general.decoder.not_before[index] = MIRROR - limit


@inline
def _generate(
    graph: Graph, general: General, network: Network, bee: Bee, direction: int, haste: float
) -> int:
    """Like the core's, but it may switch modes, and it counts the activities that find no room."""
    schedule, profiles, unplaced = general.schedule, general.decoder.profiles, 0
    for pinned in (True, False):
        for index in schedule.order:
            activity = network.activities[index]
            if activity.pinned != pinned:
                continue
            start, placed = activity.release, True
            not_before = general.decoder.not_before[index] if direction == BACKWARD else 0
            if not pinned:
                start = _best_start(graph, general, network, bee, index, not_before, haste)
            if start == NEVER:
                start = ready_time(network, general.decoder, schedule, index, not_before)
                placed, unplaced = False, unplaced + 1
            mode = mode_of(network, schedule.modes, index)
            finish = shifted(network.calendars, activity.calendar, start, mode.duration)
            if placed:
                reserve(network, profiles, mode, start, finish, TAKE)
            schedule.starts[index], schedule.finishes[index] = start, finish
    return unplaced


@inline
def _best_start(
    graph: Graph,
    general: General,
    network: Network,
    bee: Bee,
    index: int,
    not_before: int,
    haste: float,
) -> int:
    """The start in the activity's own mode or, with the chance `haste`, in the first to finish."""
    activity, schedule, own = network.activities[index], general.schedule, bee.trial.modes[index]
    hasty = activity.mode_count > 1 and not activity.protected and uniform(bee.random) < haste
    best_start = best_finish = NEVER
    for turn in range(activity.mode_count if hasty else 1):
        schedule.modes[index] = number = (own + turn) % activity.mode_count if turn else own
        mode = mode_of(network, schedule.modes, index)
        if turn and (not mode.fits or overspent_with(graph, bee, index, number) > 0):
            continue
        start = ready_time(network, general.decoder, schedule, index, not_before)
        start = earliest_start(network, general.decoder, schedule.modes, index, start)
        if not hasty:
            return start
        finish = shifted(network.calendars, activity.calendar, start, mode.duration)
        if finish < best_finish:
            best_start, best_finish = start, finish
            switch_mode(graph, bee, index, number)
    schedule.modes[index] = bee.trial.modes[index]
    return best_start
