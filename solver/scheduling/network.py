"""An instance packed into arrays for the kernels.

Most arrays hold records: a kernel reads `network.links[k].lag`, and Python `network.links["lag"]`.
A pair of fields `first_x` and `end_x` is a half-open range in another array.
"""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.instance import Instance, Link, Mode
from ..model.solution import Ints
from ..runtime.jit import inline
from .calendars import ALWAYS, NEVER, PackedCalendars, pack_calendars

Records = NDArray[Any]
Struct = Any


def record_type(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


_ACTIVITY = record_type(
    calendar=np.int64,
    period=np.int64,  # ticks of its own work in a period
    release=np.int64,
    finish_release=np.int64,
    start_due=np.int64,  # NEVER for none
    due=np.int64,
    first_mode=np.int64,
    mode_count=np.int64,
    first_in=np.int64,  # in `links`
    end_in=np.int64,
    first_out=np.int64,  # in `outgoing`
    end_out=np.int64,
    successors=np.int64,  # distinct and immediate; the project's end counts as one
    priority=np.int64,
    pinned=np.bool_,
    protected=np.bool_,
    auxiliary=np.bool_,
    ends_project=np.bool_,  # in a portfolio, where float counts up to each project's own finish
)
_MODE = record_type(
    duration=np.int64,
    done=np.int64,  # of the duration, which does not stretch
    calendar=np.int64,  # its activity's
    first_demand=np.int64,
    end_demand=np.int64,
    shape=np.int64,  # the same for modes with equal calendar, duration and demand
    whole_units=np.float64,  # summed over all renewables, for equation 5
    fits=np.bool_,  # no demand exceeds its resource's greatest capacity
    in_parts=np.bool_,  # some demand lasts for less than the duration
)
_DEMAND = record_type(
    resource=np.int64,
    units=np.int64,
    since=np.int64,  # this and the next are ticks of the mode's work, as in a `Part`
    until=np.int64,
)
_LINK = record_type(
    source=np.int64,
    target=np.int64,
    lag=np.int64,
    calendar=np.int64,
    first_lag=np.int64,  # in `mode_lags`, or -1 where `lag` holds for all modes
    from_finish=np.bool_,
    to_finish=np.bool_,
    stretches=np.bool_,
)
_RESOURCE = record_type(first_step=np.int64, end_step=np.int64, peak=np.int64)
_STEP = record_type(tick=np.int64, units=np.int64)


class Network(NamedTuple):
    activities: Records
    modes: Records
    """Mode m of an activity is row `first_mode + m`."""
    demands: Records
    """Only of the renewables that constrain, and only for modes that take time."""
    use: Ints
    """A row for each mode, a column for each budget."""
    limits: Ints
    links: Records
    """All but the maximal ones, sorted by target."""
    outgoing: Ints
    """Indexes into `links`, sorted by source."""
    maximal: Records
    mode_lags: Ints
    resources: Records
    capacity: Records
    calendars: PackedCalendars
    topological: Ints
    """An activity list: each activity after the sources of its `links`."""


def pack(instance: Instance) -> Network:
    mode_lags: list[int] = []
    links = _pack_links([link for link in instance.links if not link.maximal], mode_lags)
    maximal = _pack_links([link for link in instance.links if link.maximal], mode_lags)
    outgoing = np.argsort(links["source"], kind="stable")
    resources, capacity = _pack_resources(instance)
    modes, demands, use = _pack_modes(instance, resources["peak"].tolist())
    activities = _pack_activities(instance, links, outgoing)
    return Network(
        activities=activities,
        modes=modes,
        demands=demands,
        use=use,
        limits=np.array([budget.limit for budget in instance.budgets], np.int64),
        links=links,
        outgoing=outgoing,
        maximal=maximal,
        mode_lags=np.array(mode_lags, np.int64),
        resources=resources,
        capacity=capacity,
        calendars=pack_calendars(instance.calendars),
        topological=_topological(activities, links["target"][outgoing].tolist()),
    )


def _or(value: int | None, default: int) -> int:
    return default if value is None else value


def _pack_links(links: Sequence[Link], mode_lags: list[int]) -> Records:
    """Column by column, which is several times as quick as row by row."""
    packed = np.zeros(len(links), _LINK)
    for name in ("source", "target", "lag", "stretches"):
        packed[name] = list(map(attrgetter(name), links))
    packed["calendar"] = [ALWAYS if link.calendar is None else link.calendar for link in links]
    kinds = np.frombuffer("".join([link.kind for link in links]).encode(), "S1")
    packed["from_finish"], packed["to_finish"] = kinds[::2] == b"F", kinds[1::2] == b"F"
    packed["first_lag"] = -1
    for at, link in enumerate(links):
        if link.mode_lags is not None:
            packed["first_lag"][at] = len(mode_lags)
            mode_lags += (lag for row in link.mode_lags for lag in row)
    return packed[np.argsort(packed["target"], kind="stable")]


def _pack_resources(instance: Instance) -> tuple[Records, Records]:
    rows = []
    steps: list[tuple[int, int]] = []
    for renewable in instance.renewables:
        capacity = renewable.capacity or ((0, NEVER),)
        rows.append((len(steps), len(steps) + len(capacity), max(units for _, units in capacity)))
        steps += capacity
    return np.array(rows, _RESOURCE), np.array(steps, _STEP)


def _pack_modes(instance: Instance, peaks: list[int]) -> tuple[Records, Records, Ints]:
    rows: list[tuple[object, ...]] = []
    demands: list[tuple[int, int, int, int]] = []
    shapes: dict[object, int] = {}
    count = sum(len(activity.modes) for activity in instance.activities)
    use = np.zeros((count, len(instance.budgets)), np.int64)
    for activity in instance.activities:
        calendar = _or(activity.calendar, ALWAYS)
        for mode in activity.modes:
            duration = mode.duration
            held = [(*pair, 0, duration) for pair in mode.demand if peaks[pair[0]] < NEVER]
            parts = [part for part in mode.parts if peaks[part.resource] < NEVER]
            held = [*held, *parts] if duration else []
            shape = shapes.setdefault((calendar, duration, *held), len(shapes))
            fits = activity.pinned or all(each[1] <= peaks[each[0]] for each in held)
            for budget, units in mode.use:
                use[len(rows), budget] = units
            own = len(demands), len(demands) + len(held)
            whole = _whole_units(instance, mode)
            rows.append((duration, mode.done, calendar, *own, shape, whole, fits, bool(parts)))
            demands += held
    return np.array(rows, _MODE), np.array(demands, _DEMAND), use


def _whole_units(instance: Instance, mode: Mode) -> float:
    """On average over its duration."""
    whole = sum(units / instance.renewables[index].unit for index, units in mode.demand)
    for index, units, since, until in mode.parts:
        whole += units / instance.renewables[index].unit * (until - since) / mode.duration
    return whole


def _pack_activities(instance: Instance, links: Records, outgoing: Ints) -> Records:
    given, count = instance.activities, len(instance.activities)
    packed = np.zeros(count, _ACTIVITY)
    for name in ("release", "finish_release", "priority", "pinned", "protected", "auxiliary"):
        packed[name] = [getattr(activity, name) for activity in given]
    for name, default in (("calendar", ALWAYS), ("start_due", NEVER), ("due", NEVER)):
        packed[name] = [_or(getattr(activity, name), default) for activity in given]
    periods = [_or(calendar.period, instance.period) for calendar in instance.calendars]
    packed["period"] = np.array([*periods, instance.period])[packed["calendar"]]
    packed["ends_project"][[goal.finish for goal in instance.projects]] = True
    packed["mode_count"] = [len(activity.modes) for activity in given]
    packed["first_mode"] = packed["mode_count"].cumsum() - packed["mode_count"]
    for side, ends in (("in", links["target"]), ("out", links["source"][outgoing])):
        bounds = np.searchsorted(ends, np.arange(count + 1))
        packed[f"first_{side}"], packed[f"end_{side}"] = bounds[:-1], bounds[1:]
    pairs = np.sort(links["source"] * count + links["target"])
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]  # np.unique is far slower
    packed["successors"] = np.maximum(1, np.bincount(pairs // max(count, 1), minlength=count))
    return packed


def _topological(activities: Records, targets: list[int]) -> Ints:
    waiting = (activities["end_in"] - activities["first_in"]).tolist()
    ranges = activities[["first_out", "end_out"]].tolist()
    order = [activity for activity, count in enumerate(waiting) if count == 0]
    for activity in order:
        for target in targets[slice(*ranges[activity])]:
            waiting[target] -= 1
            if waiting[target] == 0:
                order.append(target)
    if len(order) < len(activities):
        raise ValueError("the links form a cycle")
    return np.array(order, np.int64)


def chosen(network: Network, modes: Ints) -> Records:
    """The record of each activity's chosen mode."""
    records: Records = network.modes[network.activities["first_mode"] + modes]
    return records


def spare_budgets(network: Network, modes: Ints) -> Ints:
    """What the chosen modes leave of each budget. Negative is overspent."""
    spare: Ints = network.limits - network.use[network.activities["first_mode"] + modes].sum(axis=0)
    return spare


def mode_range(network: Network, activity: int) -> slice:
    """The rows of an activity's modes."""
    first, count = network.activities[["first_mode", "mode_count"]][activity].tolist()
    return slice(first, first + count)


@inline
def mode_of(network: Network, modes: Ints, activity: int) -> Struct:
    return network.modes[network.activities[activity].first_mode + modes[activity]]


@inline
def lag_of(network: Network, modes: Ints, link: Struct) -> int:
    """A link's lag in the chosen modes, before any stretching."""
    if link.first_lag < 0:
        return int(link.lag)
    columns = network.activities[link.target].mode_count
    return int(
        network.mode_lags[link.first_lag + modes[link.source] * columns + modes[link.target]]
    )
