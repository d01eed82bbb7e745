"""A P6 project's schedule options. Each is obeyed, or named in a warning where it could matter."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from keelplan._plan.plan import LagCalendar, Plan, ResourceKind, Rules
from keelplan._plan.problems import Problem

from ..bridge import java
from ..source.p6_survey import P6Survey
from ..source.xer_tables import XerRow

_LAG_CALENDARS = {
    "SUCCESSOR": LagCalendar.SUCCESSOR,
    "PROJECT_DEFAULT": LagCalendar.PROJECT,
    "TWENTY_FOUR_HOUR": LagCalendar.ELAPSED,
}
_USUAL = {
    "sched_outer_depend_type": "SD_Both",
    "sched_lag_early_start_flag": "Y",
    "sched_retained_logic": "Y",
    "sched_progress_override": "N",
    "sched_use_expect_end_flag": "Y",
    "sched_setplantoforecast": "N",
    "sched_open_critical_flag": "N",
    "sched_float_type": "FT_FF",
    "sched_use_project_end_date_for_float": "Y",
    "level_keep_sched_date_flag": "Y",
    "level_all_rsrc_flag": "Y",
    "level_outer_assign_flag": "N",
    "level_within_float_flag": "N",
    "level_float_thrs_cnt": "0",
    "level_over_alloc_pct": "25",
    "levelprioritylist": "",
}
"""What P6 does unless it is told otherwise, and so what holds where a file does not say."""
_WITHOUT_BEARING = re.compile(r"\w*multiple_longest_path\w*|level_outer_assign_priority")
"""Float paths only number the activities, and the priority refines another option."""
_USUAL_PRIORITY = re.compile(r"[\W\d]*(priority_type[,|]ASC\w*(/ASC)?[\W\d]*)?")

LEVELLED_IN_P6 = "levelled-in-p6"


@dataclass(frozen=True)
class P6Options:
    cells: XerRow
    """By column of SCHEDOPTIONS."""
    lag_calendar: LagCalendar
    several_projects: bool

    @classmethod
    def of(cls, survey: P6Survey, properties: java.Object, projects: int) -> "P6Options":
        """MPXJ takes an option that a file leaves out as switched off, so it is not asked."""
        own = survey.options.get(str(properties.getUniqueID())) or survey.options.get("", {})
        setting = java.label(properties.getRelationshipLagCalendar())
        lag_calendar = _LAG_CALENDARS.get(setting, LagCalendar.PREDECESSOR)
        return cls(_USUAL | own, lag_calendar, projects > 1)

    @property
    def expected_finishes(self) -> bool:
        return self._is_on("sched_use_expect_end_flag")

    @property
    def outside_links(self) -> bool:
        return self.cells["sched_outer_depend_type"] != "SD_None"

    def applied(self, plan: Plan) -> Plan:
        retained = not self._is_on("sched_progress_override")
        return replace(
            plan,
            rules=Rules.PRIMAVERA,
            lag_calendar=self.lag_calendar,
            retained_logic=retained,
            actual_dates=retained and not self._is_on("sched_retained_logic"),
            lag_from_actual_start=not self._is_on("sched_lag_early_start_flag"),
            warnings=(*plan.warnings, *self._warnings(plan)),
        )

    def _is_on(self, column: str) -> bool:
        return self.cells[column].upper() == "Y"

    def _warnings(self, plan: Plan) -> Iterator[Problem]:
        levels = _has_limits(plan)
        if levels and not self._is_on("level_keep_sched_date_flag"):
            yield Problem(
                LEVELLED_IN_P6,
                'P6\'s option "Preserve scheduled early and late dates" is off, so the stored '
                "dates may be levelled ones. The plan is levelled afresh from its links.",
            )
        notes = [
            *self._on_dates(),
            *self._on_float(plan),
            *(self._on_levelling() if levels else ()),
        ]
        if notes:
            message = f"Some of the project's options in P6 are not followed. {' '.join(notes)}"
            yield Problem("p6-options", message)

    def _on_dates(self) -> Iterator[str]:
        if self._is_on("sched_setplantoforecast"):
            yield (
                '"Set data date and planned start to project forecast start": both are taken as '
                "stored. Give others with --status-date and --start."
            )
        for column, value in self.cells.items():
            known = column in _USUAL or _WITHOUT_BEARING.fullmatch(column)
            if not known and value.upper() == "Y":
                yield f"The option {column} is switched on, and keelplan does not know it."

    def _on_float(self, plan: Plan) -> Iterator[str]:
        if self._is_on("sched_open_critical_flag") and _open_ends(plan) > 1:
            yield '"Make open-ended activities critical": here they have float until the finish.'
        if self.cells["sched_float_type"] != "FT_FF":
            yield '"Compute total float as": here float is how far an activity can slip as a whole.'
        if self.several_projects and not self._is_on("sched_use_project_end_date_for_float"):
            yield (
                '"Calculate float based on finish date of opened projects": here float runs to '
                "this project's own finish."
            )

    def _on_levelling(self) -> Iterator[str]:
        if not self._is_on("level_all_rsrc_flag"):
            yield (
                '"Level all resources" is off: here every resource with a limit is levelled. '
                "Choose among them with --level."
            )
        if self._is_on("level_within_float_flag"):
            hours, percent = self.cells["level_float_thrs_cnt"], self.cells["level_over_alloc_pct"]
            yield (
                f'"Level resources only within activity total float" (keeping {hours} hours, and '
                f"up to {percent}% over): here limits are kept even if that delays the finish."
            )
        if self._is_on("level_outer_assign_flag"):
            yield (
                '"Consider assignments in other projects": only the projects that are run '
                "together share resources."
            )
        if not _USUAL_PRIORITY.fullmatch(self.cells["levelprioritylist"]):
            yield (
                '"Leveling priorities": here the order is searched for, and only Activity '
                "Leveling Priority breaks ties."
            )


def _has_limits(plan: Plan) -> bool:
    """Whether some activity uses a resource that has a limit."""
    limited = {
        each.name for each in plan.resources if each.kind is ResourceKind.WORK
        if each.capacity is not None
    }  # fmt: skip
    uses = (use for task in plan.tasks for mode in task.modes for use in mode.assignments)
    return any(use.resource in limited for use in uses)


def _open_ends(plan: Plan) -> int:
    leads = {link.predecessor for task in plan.tasks for link in task.links}
    return sum(
        task.kind.scheduled and task.id not in leads and not (task.actuals and task.actuals.finish)
        for task in plan.tasks
    )
