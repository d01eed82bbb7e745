"""An assignment's work by the day, from which MS Project works out earned value."""

from ..bridge import java
from ..marks.baseline_note import NUMBERED
from .placement import WrittenDates


def spread_remaining_work(assignment: java.Object, dates: WrittenDates) -> None:
    """Move what remains to these dates. The actual and the baseline work stay on their days.

    MPXJ writes a baseline by the day only for an assignment that has some work by the day, so
    there the remaining work is spread evenly. Otherwise that is left to MS Project.
    """
    remaining = assignment.getRawTimephasedRemainingRegularWork()
    had_days = not remaining.isEmpty()
    remaining.clear()
    assignment.getRawTimephasedRemainingOvertimeWork().clear()
    if not (had_days and _has_history(assignment)):
        return
    properties = assignment.getParentFile().getProjectProperties()
    minutes = java.minutes(assignment.getRemainingWork(), properties)
    hours = java.worked(assignment.getEffectiveCalendar(), *dates) / 60
    span = java.mpxj("TimephasedWork")()
    span.setStart(java.local(dates.start))
    span.setFinish(java.local(dates.finish))
    span.setTotalAmount(java.duration(minutes))
    span.setAmountPerHour(java.duration(minutes / hours if hours else 0))
    remaining.add(span)


def _has_history(assignment: java.Object) -> bool:
    saved = assignment.getRawTimephasedBaselineWork, assignment.getRawTimephasedBaselineCost
    return not assignment.getRawTimephasedActualRegularWork().isEmpty() or any(
        not by_day(number).isEmpty() for number in (0, *NUMBERED) for by_day in saved
    )
