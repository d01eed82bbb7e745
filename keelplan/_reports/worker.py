"""The process that runs one job: python -m keelplan._reports.worker FOLDER THREADS PARENT."""

import os
import pickle
import shutil
import sys
import threading
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import keelplan
from keelplan.converters.files.held_files import patiently
from keelplan.converters.files.kinds import TABLES
from keelplan.converters.files.project_outputs import file_name
from keelplan.converters.formats import read_record
from keelplan.solver.runtime.processes import wait_for_end

from .._plan.machine_faults import machine_fault
from .._plan.moment import Moment
from .._plan.plan import Rules
from .._plan.record import Previous, Record
from .._record.carrying import has_progress
from .._show.handout_kinds import HANDOUT_KINDS, Handout
from .._show.shared.overview import last_forecast, last_schedule
from .._show.shared.portfolio_overview import portfolio_overview, standing_of
from .._write import check_output
from .history import Figures
from .jobs import (
    CLIENT,
    EXTENSIONS,
    JOB_FILE,
    LOOK_AHEAD,
    OUTCOME_FILE,
    RISK_REPORT,
    File,
    Job,
    JobOutcome,
    kill_with_children,
    passing_failure,
)

_ABOUT_THE_MACHINE = ("unwritable", "no-java", "java-stopped")


def report(job: Job, folder: Path, threads: str) -> JobOutcome:
    settings = {"workers": threads} | job.settings
    if job.overlay:
        settings["overlay"] = str(_unpack(job.overlay, folder / "overlay"))
    try:
        paths = [_unpack(each, folder / "plan") for each in (job.plan, *job.others, *job.named)]
        plan = keelplan.read(paths[: 1 + len(job.others)], **settings)
        plan = replace(plan, name=job.title or plan.name)
        if job.last and has_progress(plan):
            plan = _with_last_report(plan, _unpack(job.last, folder / "last"))
        if project_file := _project_file(plan, folder):
            check_output(plan, project_file)
        result = keelplan.compute(plan)
        files, notes = {}, []
        if project_file:
            written = keelplan.write(result, project_file)
            files[project_file.suffix] = patiently(project_file.read_bytes)
            notes = [written.added, *(f"Warning: {warning}" for warning in written)]
        for own in result.projects:
            files |= _project_files(job, own, folder, notes)
        for ending, view in _endings(job, result).items():
            keelplan.write(result, folder / f"report{ending}", view=view, weeks=job.handout_weeks)
            files[ending] = patiently((folder / f"report{ending}").read_bytes)
    except keelplan.InputError as error:
        messages = [str(problem) for problem in error.problems]
        for scratch in (f"{folder / 'plan'}{os.sep}", f"{folder / 'overlay'}{os.sep}"):
            messages = [message.replace(scratch, "") for message in messages]
        lasting = all(problem.code not in _ABOUT_THE_MACHINE for problem in error.problems)
        return JobOutcome(errors=tuple(messages), lasting=lasting)
    except Exception as error:
        if problem := machine_fault(error):
            return passing_failure(str(problem))
        raise
    return JobOutcome(_figures(result), files, notes=tuple(notes))


def _project_file(plan: keelplan.Plan, folder: Path) -> Path | None:
    """A report has one if its settings say how the dates are to be held, and the plan has dates."""
    if plan.projects or plan.settings.hold_by is None or not (plan.start or plan.settings.start):
        return None
    from_p6 = (
        plan.rules is Rules.PRIMAVERA and plan.source and plan.source.suffix.lower() not in TABLES
    )
    return folder / ("report.xer" if from_p6 else "report.xml")


def _project_files(
    job: Job, own: keelplan.Result, folder: Path, notes: list[str]
) -> dict[str, bytes]:
    """One project of a portfolio: its plan written back, and what its client may see."""
    name, found = standing_of(own).name, {}
    if path := _project_file(own.plan, folder):
        written = keelplan.write(own, path)
        found[path.suffix] = patiently(path.read_bytes)
        notes += (
            f"{name}: {each}" for each in (written.added, *(f"Warning: {w}" for w in written))
        )
    for kind in HANDOUT_KINDS if job.handout_weeks else ():
        keelplan.write(own, path := folder / f"own{kind}", view="client")
        found[CLIENT + kind] = patiently(path.read_bytes)
    return {f"+{file_name(name)}{ending}": content for ending, content in found.items()}


def _endings(job: Job, result: keelplan.Result) -> dict[str, Handout | None]:
    """What to write, by the end of its name. An undated plan has no look-ahead.

    Only a plan with risks or weather has a risk report.
    """
    views: dict[str, Handout] = (
        {CLIENT: "client"} if job.handout_weeks and not result.projects else {}
    )
    if job.handout_weeks and result.start.date:
        views[LOOK_AHEAD] = "look-ahead"
    handouts = {name + kind: view for name, view in views.items() for kind in HANDOUT_KINDS}
    if (
        job.handout_weeks
        and (result.plan.risks or result.plan.weather)
        and result.baseline
        and not result.projects
    ):
        handouts[RISK_REPORT + ".html"] = "risk-report"
    return {**dict.fromkeys(EXTENSIONS), **handouts}


def _with_last_report(plan: keelplan.Plan, path: Path) -> keelplan.Plan:
    """Unless the plan itself holds dates that keelplan gave it no earlier."""
    try:
        record = read_record(path, plan)
    except keelplan.InputError:
        message = "The last report holds no dates that can be read, so they were not carried on."
        return replace(plan, warnings=(*plan.warnings, keelplan.Problem("damaged-record", message)))
    if plan.previous and _status(plan.previous.record) >= _status(record):
        return plan
    return replace(plan, previous=Previous(record, "the last report", replaced=True))


def _status(record: Record) -> datetime:
    points = (each for own in (record, *record.projects.values()) for each in own.history)
    dates = (each.status for each in points if isinstance(each.status, datetime))
    return max(dates, default=datetime.min)


def _unpack(file: File, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    (folder / file.name).write_bytes(file.content)
    return folder / file.name


def _figures(result: keelplan.Result) -> Figures:
    if result.projects:
        return _figures_of_the_worst(result)
    forecast = last_forecast(result)
    worst = forecast.required[0] if forecast and forecast.required else None
    return Figures(
        reported=datetime.now().astimezone().isoformat(timespec="seconds"),
        name=result.plan.name,
        baseline=_stored(result.baseline.finish if result.baseline else None),
        deadline=_stored(result.deadline),
        p80=_stored(forecast.p80 if forecast else None),
        chance=forecast.chance if forecast and result.deadline else None,
        warnings=len(result.warnings),
        zone=result.update.zone if result.update and not result.update.is_complete else None,
        health=result.health.score if result.health else None,
        required=_stored(worst.required) if worst else None,
        required_of=worst.name if worst else None,
        required_chance=worst.chance if worst else None,
        required_short=round(worst.short, 2) if worst else None,
    )


def _figures_of_the_worst(result: keelplan.Result) -> Figures:
    row = portfolio_overview(result).rows[0]
    worst = next(own for own in result.projects if standing_of(own).name == row.project)
    figures, standing = _figures(worst), standing_of(worst)
    if standing.has_due_date and isinstance(row.chance.value, float):
        short = max(0.0, last_schedule(worst).makespan - standing.due.periods)
        due, chance = _stored(standing.due), row.chance.value
        figures = replace(
            figures, required=due, required_chance=chance, required_short=round(short, 2)
        )
        figures = replace(figures, required_of=standing.name)
    zones = {
        own.update.zone for own in result.projects if own.update and not own.update.is_complete
    }
    return replace(
        figures,
        name=f"{result.plan.name} (worst: {standing.name})",
        warnings=len(result.warnings),
        zone=next((zone for zone in ("red", "amber", "green") if zone in zones), None),
    )


def _stored(moment: Moment | None) -> str | float | None:
    if moment is None:
        return None
    return moment.date.isoformat(timespec="minutes") if moment.date else round(moment.periods, 2)


def _die_with(parent: int, folder: Path) -> None:
    """Leave no search running, and no copy of the plan, when the report run is killed."""
    wait_for_end(parent)
    shutil.rmtree(folder, ignore_errors=True)
    kill_with_children(os.getpid())


if __name__ == "__main__":
    scratch, threads, parent = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])
    threading.Thread(target=_die_with, args=(parent, scratch), daemon=True).start()
    outcome = report(pickle.loads((scratch / JOB_FILE).read_bytes()), scratch, threads)
    (scratch / OUTCOME_FILE).write_bytes(pickle.dumps(outcome))
