"""The way into stage III."""

from ..model.instance import Instance
from ..model.options import Options
from ..model.solution import Ints, Schedule
from ..runtime.control import Control
from ..scheduling.network import Network
from ..simulation.forecast import Forecaster, with_paces
from .limits import Limits
from .open_ends import room_in, tethers_of
from .slack import most_slack
from .stability import most_stable
from .terms import terms_of
from .timings import Timings

_RETREATS = 0.9, 0.75, 0.5, 0.0
_ALL_OF_A_LIMIT = 0.98
"""But for rounding."""


def find_robust(
    instance: Instance,
    network: Network,
    baseline: Schedule,
    deadline: int,
    options: Options,
    control: Control,
    forecaster: Forecaster | None = None,
) -> Schedule:
    """The best schedule found for `options.objective`, which is the baseline if stopped at once.

    It ends by the deadline, misses no required date by more than the baseline does, and has no
    lower a value of equation 5. A stable one also keeps its `Limits`. The search judges those on
    runs of its own, and with a `forecaster` they are made to hold in the forecast's runs too.
    """
    terms = terms_of(network, baseline, deadline, options, instance.projects)
    if control.should_stop() or not len(terms.movable):
        return baseline
    if options.objective == "slack":
        return most_slack(network, baseline, terms, options, control)
    options = with_paces(instance, network, baseline, options)
    terms = terms._replace(tethers=tethers_of(instance, network, baseline))
    found = most_stable(instance, network, baseline, terms, options, control)
    if forecaster is None or found is baseline:
        return found
    limits = Limits(instance, network, baseline, options, _ALL_OF_A_LIMIT)

    def at_fault(schedule: Schedule) -> Ints:
        after, before = (
            forecaster.outcomes(each, control).watched for each in (schedule, baseline)
        )
        runs = min(len(after), len(before))  # cancelling cuts them short
        return limits.shortfall(after[:runs], before[:runs]).activities

    if not len(faults := at_fault(found)):
        return found
    timings = Timings(instance, network, terms, found)
    return timings.retreated(found.starts, faults, _RETREATS, at_fault) or baseline


def held_open_ends(
    instance: Instance, network: Network, baseline: Schedule, robust: Schedule, options: Options
) -> list[int]:
    """The activities that have had idle time, and could have no more for want of a link."""
    tethers = tethers_of(instance, network, baseline)
    loose, steps = tethers["loose"], terms_of(network, baseline, robust.makespan, options).steps
    room, before = (room_in(tethers, each.starts, each.finishes) for each in (robust, baseline))
    is_held = (room >= 0) & (room < steps[loose]) & (room < before)
    return sorted(set(loose[is_held].tolist()))
