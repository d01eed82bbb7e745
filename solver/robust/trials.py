"""Single changes to a schedule's order, modes or starts, and the schedules that they lead to."""

import math
from enum import IntEnum

import numpy as np

from ..model.solution import Floats, Ints, Schedule
from ..runtime.jit import inline, kernel
from ..scheduling.calendars import NEVER, shifted, start_to_finish_at
from ..scheduling.network import Network, Records, Struct, mode_of, record_type
from .moves import Walk, change_modes, decode_trial, follow_modes, start_move, trial_robustness
from .terms import Terms, copy_schedule, overrun

CHANGE = record_type(kind=np.int64, activity=np.int64, other=np.int64)
KEEP_STARTS = -1.0
"""In place of a padding: what a change does not touch keeps its start, if it can."""
_JUST_BEFORE = 0.25
"""Of a tick: it wins a tie in the list, and is rounded away."""


class EditKind(IntEnum):
    """What a change does to its `activity`."""

    SHIFT = 0
    """It moves by `other` steps."""
    SHIFT_ALONGSIDE = 1
    """So do those that start while it runs."""
    SHIFT_ONWARD = 2
    """So do all that start no sooner."""
    OVERTAKE = 3
    """It takes the start of the `other` activity, which makes way."""
    SWAP = 4
    """The two exchange starts."""
    FOLLOW = 5
    """It starts when the other finishes."""
    PRECEDE = 6
    """It finishes when the other starts."""
    MODES = 7
    """Some modes change, as picked by a generator with the state `other`."""


@kernel
def make_trials(
    network: Network,
    terms: Terms,
    walk: Walk,
    padding: float,
    changes: Records,
    trials: Ints,
    moved: Floats,
) -> None:
    """Put the four rows of each change's schedule in `trials`, and in `moved` the periods by which
    it moves starts in all. That is -1 where the change breaks a term or changes nothing.

    With a `padding`, trials are packed tightly, with durations that are longer by that share.
    """
    current, trial = walk.current, walk.trial
    for number in range(len(changes)):
        moved[number] = -1
        start_move(walk)
        if not _change(network, terms, walk, changes[number]):
            continue
        for index in terms.movable:
            duration = mode_of(network, trial.modes, index).duration
            walk.decoder.buffers[index] = int(duration * max(0.0, padding) + 0.5)
            walk.decoder.not_before[index] = math.ceil(walk.wanted[index]) * (
                padding == KEEP_STARTS
            )
        if not decode_trial(network, walk) or overrun(terms, trial):
            continue
        periods, differs = 0.0, changes[number].kind == EditKind.MODES.value
        for index in terms.movable:
            ticks = abs(trial.starts[index] - current.starts[index])
            periods += ticks / network.activities[index].period
        if periods or differs:
            lists, moved[number] = trials[number], periods
            copy_schedule(trial, Schedule(lists[0], lists[1], lists[2], lists[3]))


@inline
def _change(network: Network, terms: Terms, walk: Walk, change: Struct) -> bool:
    """Edit the trial's modes and wanted starts. Returns whether that could be done."""
    kind, index, other = change.kind, change.activity, change.other
    starts, finishes, wanted = walk.current.starts, walk.current.finishes, walk.wanted
    if kind == EditKind.MODES.value:
        walk.random[0] = other
        if not change_modes(network, terms, walk):
            return False
        follow_modes(network, terms, walk)
        return trial_robustness(network, terms, walk) >= terms.least_robustness
    if kind == EditKind.FOLLOW.value:
        wanted[index] = finishes[other] - _JUST_BEFORE
    elif kind == EditKind.PRECEDE.value:
        mode = mode_of(network, walk.current.modes, index)
        calendar = network.activities[index].calendar
        start = start_to_finish_at(network.calendars, calendar, starts[other], mode.duration)
        wanted[index] = start - _JUST_BEFORE
    elif kind == EditKind.OVERTAKE.value or kind == EditKind.SWAP.value:
        wanted[index] = starts[other] - _JUST_BEFORE
        wanted[other] = starts[index if kind == EditKind.SWAP.value else other]
    else:
        until = NEVER if kind == EditKind.SHIFT_ONWARD.value else finishes[index]
        for each in terms.movable:
            along = kind != EditKind.SHIFT.value and starts[index] <= starts[each] <= until
            if each == index or along:
                calendar, amount = terms.step_calendars[each], other * terms.steps[each]
                wanted[each] = shifted(network.calendars, calendar, starts[each], amount)
    return True
