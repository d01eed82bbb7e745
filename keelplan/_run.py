"""Read, check and compute. Heavy packages are imported where they are used."""

import gc
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from keelplan.converters import formats
from keelplan.solver.model.errors import DeadlineTooEarly, NoSchedule
from keelplan.solver.runtime.control import Control

from ._plan.plan import Plan
from ._plan.problems import Problem, refuse
from ._plan.record import Previous
from ._plan.settings import SettingValue
from ._result.result import Result

if TYPE_CHECKING:
    from ._solve.study import Placed, Study
    from ._solve.translated_plan import Translation

PlanPath = str | PathLike[str]
Plans = Sequence[Plan | PlanPath]
_HEAD_START_SECONDS = 0.2
"""Imports hold Python's lock, so the caller first gets this long to start the reading process."""
_NEEDED_AFTER_READING = (
    "solver.stages",
    "_solve.unconfirmed_limits",
    "_result.assembly",
    "_show.workbook",
    "_show.result_json",
    "_show.shared.update_story",
)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large plan is millions of lasting objects, and searching them for garbage only slows."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def read(path: PlanPath | Sequence[PlanPath], **settings: SettingValue) -> Plan:
    """Read a project file, a spreadsheet or a benchmark file. Several give one portfolio.

    `settings` win over the plan's Settings sheet, and stay with the plan for `compute`.
    Raises InputError with every problem found.
    """
    with _collector_paused():
        paths = [path] if isinstance(path, str | PathLike) else path
        return formats.read_plans(list(map(Path, paths)), settings)


def get_ready(settings: Mapping[str, SettingValue]) -> None:
    """Load the solver, or begin to compile it, while the caller reads a plan to `compute`."""

    def load() -> None:
        with suppress(Exception):  # `compute` meets it again, where it can be reported
            from keelplan.solver.warmup import begin_compiling

            if settings.get("stop_after") in (None, "robust"):
                begin_compiling()
            for module in _NEEDED_AFTER_READING:
                import_module(f"keelplan.{module}")

    threading.Timer(_HEAD_START_SECONDS, load).start()


def check(plan: Plan) -> tuple[Problem, ...]:
    """Return the plan's warnings without solving it, or raise InputError if it has no schedule."""
    from keelplan.solver.stages import check_feasible

    from ._portfolio.results import warnings_of

    translation = _translated(plan)
    with _collector_paused(), _explained(translation):
        check_feasible(translation.instance)
    return warnings_of(plan, translation) if plan.projects else translation.warnings


def compute(
    plan: Plan | Plans,
    *,
    progress: Callable[[str, float], None] = Control.progress,
    cancelled: Callable[[], bool] = Control.cancelled,
    previous: Result | str | PathLike[str] | None = None,
    **settings: SettingValue,
) -> Result:
    """Find the baseline, the deadline and the robust schedule, and forecast them.

    Several plans, or their files, are scheduled together on the resources that they share.
    `settings` win over the plan's own. `progress` is called with the current stage and the share
    of it that is done. Once `cancelled` returns true, the searches stop at the best schedule so
    far, and a warning says so. `previous` is an earlier result, or its file, to carry on from.
    Raises InputError if the plan has no schedule.
    """
    from keelplan.solver.stages import solve
    from keelplan.solver.warmup import batches_for, compile_kernels

    from ._result.assembly import assemble

    plan = with_settings(plan, settings, previous)
    control = Control(cancelled=cancelled, progress=progress)
    translation = _translated(plan, control)
    compile_kernels(progress, batches_for(translation.instance, translation.options))
    with _explained(translation):
        solution = solve(translation.instance, translation.options, control, translation.time_limit)
    with _collector_paused():
        if plan.projects:
            from ._portfolio.results import assemble_portfolio

            return assemble_portfolio(plan, translation, solution)
        return assemble(translation, solution)


def study(plan: Plan, rows: "Mapping[str, Placed] | None") -> "Study":
    """As `compute`, but with a given schedule in place of the searches. `rows` are by task ID."""
    from ._solve.people.as_given import as_given
    from ._solve.study import Study

    if rows:
        plan, fixed = as_given(plan, {id: int(row.mode) - 1 for id, row in rows.items()})
        rows = {id: row._replace(mode=1) if id in fixed else row for id, row in rows.items()}
    return Study(_translated(plan), rows)


def _translated(plan: Plan, control: Control | None = None) -> "Translation":
    from ._solve.unconfirmed_limits import judged

    with _collector_paused():
        return judged(plan, control)


@contextmanager
def _explained(translation: "Translation") -> Iterator[None]:
    """Says in the plan's terms why the solver found no schedule."""
    try:
        yield
    except (NoSchedule, DeadlineTooEarly) as failure:
        from ._result.failures import explain_failure

        raise explain_failure(translation, failure) from None


def with_settings(
    plan: Plan | Plans,
    settings: Mapping[str, object],
    previous: Result | str | PathLike[str] | None = None,
) -> Plan:
    """The plan with these settings over its own, and with the result that it carries on from."""
    if not isinstance(plan, Plan):
        plan = formats.read_plans(
            [each if isinstance(each, Plan) else Path(each) for each in plan], settings
        )
    elif plan.projects and settings.keys() & {"start", "status_date", "due"}:
        from ._portfolio.merging import with_due_dates

        plan = with_due_dates(replace(plan, settings=plan.settings.updated(settings)))
    if not isinstance(previous, Result):
        changes = {"previous": previous} | dict(settings)
        return formats.with_previous(replace(plan, settings=plan.settings.updated(changes)))
    if previous.record is None:
        raise refuse("bad-previous", "The previous result has no levelled dates to carry on from.")
    name = "the previous result"
    chosen = replace(plan.settings.updated(settings), previous=None)
    return replace(plan, settings=chosen, previous=Previous(previous.record, name, name))
