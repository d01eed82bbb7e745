"""The commands."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

import keelplan
from keelplan.addin.cli import app as addin
from keelplan.converters.files.whole_files import whole_file

from .._advice.advice import TARGET
from .._plan.problems import counted, refuse
from .._plan.projects import own_plans
from .._plan.settings import Group
from .._reports.schedules import Scheduler
from .._result.answers import BESIDE_THE_ANSWER
from .._run import get_ready
from .._show.handout_kinds import check_handout
from .._write import check_advice_output, check_output
from . import terminal
from .advice_text import tell_advice
from .flags import with_settings
from .handout_flags import ClientFiles, LookAheadFiles, RiskReportFiles, Weeks, handout_files
from .health_text import show_health
from .portfolio_text import summarise_portfolio
from .terminal import say

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.add_typer(addin, name="addin")

PlanFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="An MS Project or Primavera file, a spreadsheet, or a benchmark file.",
        readable=False,
    ),
]
PlanFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="An MS Project or Primavera file, a spreadsheet, or a benchmark file. Several are "
        "scheduled together, on the resources that they share.",
        readable=False,
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Replace a workbook that exists.")]


class WrittenSchedule(StrEnum):
    robust = "robust"
    baseline = "baseline"


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"keelplan {version('keelplan')}")
        raise typer.Exit


@app.callback()
def _keelplan(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Level a project plan, buffer its deadline by entropy, and find dates that hold."""


@app.command()
@with_settings(*get_args(Group))
def run(
    files: PlanFiles,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Where to write: .xlsx, .html, .json, .xml or .xer. May be repeated. "
            "Default: NAME-result.xlsx beside FILE. For several plans, a folder gets a file "
            "for each.",
        ),
    ] = None,
    schedule: Annotated[
        WrittenSchedule, typer.Option(help="Whose dates an .xml or .xer output gets.")
    ] = WrittenSchedule.robust,
    look_ahead: LookAheadFiles = None,
    weeks: Weeks = None,
    client: ClientFiles = None,
    risk_report: RiskReportFiles = None,
    *,
    settings: dict[str, Any],
) -> None:
    """Compute the baseline, the deadline and the robust schedule."""
    outputs = outputs or [_beside(files, "result")]
    handouts = handout_files(
        {"look-ahead": look_ahead, "client": client, "risk-report": risk_report}, weeks, outputs
    )
    with terminal.progress_bar() as progress:
        progress("Reading the plan", 0)
        get_ready(settings)
        plan = keelplan.read(files, **settings)
        for output, view in handouts.items():
            check_handout(plan, output, view)
        for output in (*outputs, *handouts):
            check_output(plan, output)
        with terminal.cancel_on_interrupt() as cancelled:
            result = keelplan.compute(plan, progress=progress, cancelled=cancelled)
        warnings, added = list(result.warnings), {}
        for done, output in enumerate(outputs):
            progress("Writing", done / len(outputs))
            written = keelplan.write(result, output, schedule=schedule.value)
            warnings += written
            added[output] = written.added
        for output, view in handouts.items():
            keelplan.write(result, output, view=view, weeks=weeks)
    for remark in plan.remarks:
        say(remark, error=True)
    if sys.stdout.isatty() and not result.projects:  # the summary says it
        warnings = [warning for warning in warnings if warning.code != "unlikely-date"]
    terminal.tell("Warning", (each for each in warnings if each.code not in BESIDE_THE_ANSWER))
    for output in (*outputs, *handouts):
        say(f"Wrote {output}")
        for line in added.get(output, "").splitlines():
            say(line, indent="  ")
    # The answer comes last, so that no list of warnings pushes it off the screen.
    (summarise_portfolio if result.projects else terminal.summarise)(result)
    terminal.tell("Warning", (each for each in warnings if each.code in BESIDE_THE_ANSWER))


def _beside(files: list[Path], what: str) -> Path:
    return files[0].parent / f"{files[0].stem if len(files) == 1 else 'portfolio'}-{what}.xlsx"


@app.command()
@with_settings(*get_args(Group))
def advise(
    files: PlanFiles,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="DATE|PERIODS",
            help="Find options that together give this date an 80% chance. Default: the required "
            "date, or a deadline that you set or that is carried from the previous result.",
        ),
    ] = None,
    milestone: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="The milestone to aim at, by its ID or name. Default: the required date that is "
            "most at risk, or else the finish.",
        ),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="Where to write: .xlsx, .html or .json. May be repeated. "
            "Default: NAME-advice.xlsx beside FILE.",
        ),
    ] = None,
    take: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NUMBER|target",
            help="The option that the workbook marks as taken, for run --with. May be repeated. "
            "Default: what the summary recommends.",
        ),
    ] = None,
    *,
    settings: dict[str, Any],
) -> None:
    """Say what would bring a date forward, and what it costs."""
    outputs = outputs or [_beside(files, "advice")]
    if wrong := [each for each in take or () if not (each.isdigit() or each.lower() == TARGET)]:
        message = f'"{wrong[0]}". Give the number of an option, or {TARGET}.'
        raise typer.BadParameter(message, param_hint="--take")
    with terminal.progress_bar() as progress:
        progress("Reading the plan", 0)
        get_ready(settings)
        plan = keelplan.read(files, **settings)
        for output in outputs:
            check_advice_output(plan, output)
        with terminal.cancel_on_interrupt() as cancelled:
            advice = keelplan.advise(
                plan, target=target, milestone=milestone, progress=progress, cancelled=cancelled
            )
        advice = advice.taking(*take) if take else advice
        for done, output in enumerate(outputs):
            progress("Writing", done / len(outputs))
            keelplan.write(advice, output)
    for remark in plan.remarks:
        say(remark, error=True)
    tell_advice(advice, next((each for each in outputs if each.suffix.lower() == ".xlsx"), None))
    terminal.tell("Warning", advice.warnings)
    for output in outputs:
        say(f"Wrote {output}")


@app.command()
@with_settings("Plan", "Reading")
def convert(
    file: PlanFile,
    output: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="The editable workbook (.xlsx), MS Project XML (.xml) or .json."
        ),
    ],
    force: Force = False,
    *,
    settings: dict[str, Any],
) -> None:
    """Write a plan in another format, without solving it."""
    plan = keelplan.read(file, **settings)
    check_output(plan, output)
    if output.suffix.lower() == ".xlsx":
        if plan.projects:
            message = f"{file.name} holds several projects. Convert each of its plans by itself."
            raise refuse("one-file-each", message)
        from keelplan.converters.spreadsheets.writing import write_plan_workbook

        _check_workbook_is_new(output, force)
        with whole_file(output) as partial:
            write_plan_workbook(plan, partial)
        terminal.tell("Warning", plan.warnings)
    else:
        result = keelplan.compute(plan, stop_after="unlevelled")
        terminal.tell("Warning", (*result.warnings, *keelplan.write(result, output)))
    say(f"Wrote {output}")


@app.command()
@with_settings("Plan", "Reading")
def check(
    files: PlanFiles,
    health: Annotated[
        bool, typer.Option("--health", help="Also judge it by the 14 DCMA points.")
    ] = False,
    *,
    settings: dict[str, Any],
) -> None:
    """List every problem in a plan, without solving it."""
    plan = keelplan.read(files, **settings)
    warnings = keelplan.check(plan)
    for remark in plan.remarks:
        say(remark)
    terminal.tell("Warning", warnings)
    tasks = counted(sum(task.kind.scheduled for task in plan.tasks), "task")
    subject = counted(len(plan.projects), "project") if plan.projects else files[0]
    say(f"{subject} can be scheduled: {tasks}, no errors, {counted(len(warnings), 'warning')}.")
    if health:
        for project, own in zip(plan.projects, own_plans(plan), strict=True):
            say()
            say(project.name)
            show_health(own)
        if not plan.projects:
            show_health(plan)


@app.command()
def template(
    output: Annotated[Path, typer.Argument(metavar="[OUT]")] = Path("plan.xlsx"),
    example: Annotated[bool, typer.Option("--example", help="Fill it with an example.")] = False,
    portfolio: Annotated[
        bool, typer.Option("--portfolio", help="Fill it with three projects that share crews.")
    ] = False,
    force: Force = False,
) -> None:
    """Write the blank plan workbook."""
    from keelplan.templates.workbooks import write_portfolio_template, write_template

    if output.suffix.lower() != ".xlsx":
        raise refuse("unknown-output", f"Cannot write {output}: end its name with .xlsx.")
    _check_workbook_is_new(output, force)
    if portfolio:
        write_portfolio_template(output)
    else:
        write_template(output, example=example)
    say(f"Wrote {output}")


def _check_workbook_is_new(output: Path, force: bool) -> None:
    if output.exists() and not force:
        message = f"{output} exists, and may hold your edits. Choose another name, or add --force."
        raise refuse("output-exists", message)


@app.command()
def report(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.toml", readable=False)],
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the plans on this dask scheduler.")
    ] = None,
    print_schedule: Annotated[
        Scheduler | None, typer.Option(help="Only print the entry that runs this report daily.")
    ] = None,
    at: Annotated[
        str, typer.Option(metavar="HH:MM", help="The time of day for --print-schedule.")
    ] = "06:00",
) -> None:
    """Report on many plans, unattended."""
    from .._reports.config import read_config

    if print_schedule:
        from datetime import datetime

        from .._reports.schedules import daily_entry

        try:
            time = datetime.strptime(at, "%H:%M").time()
        except ValueError:
            raise typer.BadParameter("give a time such as 06:30.", param_hint="--at") from None
        print(daily_entry(print_schedule, read_config(config).path, time, cluster))
        return

    from .._reports.run import run_reports

    if not run_reports(read_config(config), cluster):
        raise typer.Exit(1)
