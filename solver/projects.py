"""What the stages do project by project, where an instance holds several."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .baseline.portfolio.baseline import finishes_alone, round_others
from .explanations.holds import resource_waits
from .model.errors import DeadlineTooEarly
from .model.instance import Instance
from .model.options import Options, Percentile
from .model.percentiles import percentile
from .model.solution import Buffers, Flags, Floats, Ints, ProjectOutcome, ResourceDelay, Schedule
from .repair import repaired
from .runtime.control import Control
from .scheduling.decoding import decoded
from .scheduling.network import Network, chosen

_RANKED_RESOURCES = 5
_CLEARANCE = 0.15
"""The share of its duration that a new project's task keeps free before the crew is needed next."""


def outcomes_of(
    instance: Instance, network: Network, baseline: Schedule, options: Options, control: Control
) -> list[ProjectOutcome]:
    """What sharing costs each project in the baseline, and whom it waits for."""
    projects = np.array([activity.project for activity in instance.activities])
    waits = resource_waits(network, baseline)
    periods = waits["waited"] / network.activities["period"]
    freed: dict[int, Schedule] = {}

    def unlimited(resource: int) -> Schedule:
        if resource not in freed:
            demands = network.demands.copy()
            demands["units"][demands["resource"] == resource] = 0
            found = decoded(network._replace(demands=demands), baseline.order, baseline.modes)
            freed[resource] = found or baseline
        return freed[resource]

    outcomes = []
    alone = finishes_alone(instance, network, baseline, options, control)
    for number, goal in enumerate(instance.projects):
        by_resource, by_holder = Counter[int](), Counter[tuple[int, int]]()
        for index in np.flatnonzero((projects == number) & (periods > 0)).tolist():
            resource, holder = int(waits["resource"][index]), waits["activity"][index]
            by_resource[resource] += periods[index]
            if holder >= 0 and projects[holder] != number:
                by_holder[resource, int(projects[holder])] += periods[index]
        finish = int(baseline.finishes[goal.finish])
        delays = (
            ResourceDelay(
                each, min(finish, int(unlimited(each).finishes[goal.finish])), float(waited)
            )
            for each, waited in by_resource.most_common(_RANKED_RESOURCES)
        )
        most = max(by_holder, key=by_holder.__getitem__, default=None)
        if most is None and alone[number] < finish:
            most = _greatest_rival(network, baseline, projects, number)
        ranked = tuple(sorted(delays, key=lambda delay: delay.finish))
        outcomes.append(ProjectOutcome(alone[number], ranked, most))
    return outcomes


def _greatest_rival(
    network: Network, schedule: Schedule, projects: Ints, number: int
) -> tuple[int, int] | None:
    """For a project that never queues behind another, but makes do with what is left: which of its
    resources another fills most while it runs, and which project that is."""
    modes, own = chosen(network, schedule.modes), projects == number
    working = own & (schedule.finishes > schedule.starts)
    since, until = network.activities["release"][working].min(), schedule.finishes[own].max()
    overlaps = schedule.finishes.clip(since, until) - schedule.starts.clip(since, until)
    filled, peaks = Counter[tuple[int, int]](), network.resources["peak"].clip(1)
    for index in np.flatnonzero(overlaps).tolist():
        for demand in network.demands[modes["first_demand"][index] : modes["end_demand"][index]]:
            resource = int(demand["resource"])
            filled[resource, int(projects[index])] += (
                overlaps[index] * demand["units"] / peaks[resource]
            )
    rivals = [pair for pair in filled if pair[1] != number and (pair[0], number) in filled]
    return max(rivals, key=filled.__getitem__, default=None)


def deadlines_of(
    instance: Instance,
    baseline: Schedule,
    buffered: Schedule,
    options: Options,
    runs_of: Callable[[int], Floats],
) -> Iterator[tuple[int, int]]:
    """Each project's entropy deadline, and the deadline that its goal chooses.

    `runs_of` gives an activity's simulated finishes. Raises DeadlineTooEarly.
    """
    for goal in instance.projects:
        earliest = int(baseline.finishes[goal.finish])
        by_entropy, asked = max(earliest, int(buffered.finishes[goal.finish])), goal.deadline
        if isinstance(asked, Percentile):
            asked = max(earliest, math.ceil(percentile(runs_of(goal.finish), asked.percent) - 1e-6))
        if asked is not None and asked < earliest and options.earlier is None:
            raise DeadlineTooEarly(earliest, proven=False, activity=goal.finish)
        yield by_entropy, by_entropy if asked is None else asked


def due_at_deadlines(instance: Instance, network: Network) -> Network:
    """For stage III, a project that has no required date is due at its deadline."""
    activities = network.activities.copy()
    for goal in instance.projects:
        if not goal.is_required:
            activities["due"][goal.finish] = goal.deadline
    return network._replace(activities=activities)


def newcomers(instance: Instance, network: Network) -> Flags:
    """In an update, the movable activities of the projects that had no dates."""
    is_new = np.array([goal.is_new for goal in instance.projects])
    of_new: Flags = is_new[[activity.project for activity in instance.activities]]
    return np.asarray(of_new & ~(network.activities["pinned"] | network.activities["protected"]))


def kept_with_newcomers(
    instance: Instance, network: Network, baseline: Schedule, options: Options, control: Control
) -> Schedule | None:
    """The earlier dates are repaired as if no project were new. New ones then get what is left."""
    assert options.earlier is not None
    new = newcomers(instance, network)
    modes = network.modes.copy()
    idle = np.repeat(new, network.activities["mode_count"])
    modes["end_demand"][idle], modes["in_parts"][idle] = modes["first_demand"][idle], False
    known = np.where(new, 0, options.earlier.starts)
    in_modes = np.where(new, baseline.modes, options.earlier.modes)
    earlier = options.earlier._replace(starts=tuple(known), modes=tuple(in_modes))
    if (others := repaired(network._replace(modes=modes), earlier, baseline)) is None:
        return None
    if (tight := round_others(instance, network, others, ~new, options, control)) is None:
        return None
    clearance = (chosen(network, tight.modes)["duration"] * _CLEARANCE + 0.5).astype(np.int64)
    clear = _padded(network, tight, new, clearance)
    return decoded(network, tight.order, tight.modes, not_before=clear.starts) or tight


def with_newcomers_deadlines(
    instance: Instance,
    network: Network,
    kept: Schedule,
    buffers: Buffers,
    outcomes: Sequence[ProjectOutcome],
) -> list[ProjectOutcome]:
    """The baseline could move the other projects, but the dates that they keep do not move."""
    ends = _padded(network, kept, newcomers(instance, network), buffers.ticks).finishes
    found = list(outcomes)
    for number, goal in enumerate(instance.projects):
        if goal.is_new:
            end, own = int(max(ends[goal.finish], kept.finishes[goal.finish])), found[number]
            is_given = isinstance(goal.deadline, int)
            deadline = own.deadline if is_given else max(end, (goal.deadline and own.deadline) or 0)
            found[number] = own._replace(entropy_deadline=end, deadline=deadline)
    return found


def _padded(network: Network, schedule: Schedule, moving: Flags, buffers: Ints) -> Schedule:
    """With buffers for the moving activities, which must come last in its list."""
    order, modes, starts, _ = schedule
    found = decoded(network, order, modes, buffers=buffers * moving, not_before=starts * ~moving)
    return found or schedule
