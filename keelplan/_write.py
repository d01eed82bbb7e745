"""Which writer serves a file. Each is imported only when it is needed."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

from keelplan.converters.files.kinds import ADVICE_OUTPUTS, OUTPUTS, PROJECT_FILES
from keelplan.converters.files.project_outputs import (
    EACH_PROJECT,
    all_or_none,
    folder_made,
    is_for_each,
    paths_for_each,
)
from keelplan.converters.files.whole_files import check_writable, whole_file

from ._advice.advice import Advice
from ._plan.plan import Plan
from ._plan.problems import InputError, Problem, refuse
from ._plan.projects import of_project, own_plans, refused_in
from ._plan.settings import HoldBy
from ._result.result import Result
from ._result.written import Written
from ._show.handout_kinds import Handout, check_handout, write_handout


def write(
    result: Result | Advice,
    path: str | PathLike[str],
    *,
    schedule: Literal["robust", "baseline"] = "robust",
    hold_by: HoldBy | None = None,
    view: Handout | None = None,
    weeks: int | None = None,
) -> Written:
    """Write the result in the format that the extension names: .xlsx, .html, .json, .xml or .xer.

    `schedule` chooses the dates for .xml and .xer, and `hold_by` how the file keeps them, in place
    of the plan's setting. The file appears whole or not at all, and the plan's own file is never
    replaced. Returns a tuple of warnings about what the format could not hold, whose `added` says
    what a project file gained. Advice is written as .xlsx, .html or .json.

    `view` writes a handout instead, as .xlsx or .html: the "look-ahead" of each crew over `weeks`
    (3 unless given), or what a "client" may see. A "risk-report" is .html only.

    A portfolio's result may be written to a folder, or to a name with {project} in it. Each project
    then gets a file of its own, and either all of them are written or none.
    """
    if isinstance(result, Result) and is_for_each(result.plan, Path(path)):
        if view is not None:
            check_handout(result.plan, Path(path), view, weeks)
        return _write_each(
            result,
            Path(path),
            lambda own, file: write(
                own, file, schedule=schedule, hold_by=hold_by, view=view, weeks=weeks
            ),
        )
    if view is not None:
        _write_handout(result, Path(path), view, weeks)
        return Written()
    if isinstance(result, Advice):
        write_advice(result, Path(path))
        return Written()
    if hold_by is not None:
        settings = result.plan.settings.updated({"hold_by": hold_by})
        result = replace(result, plan=replace(result.plan, settings=settings))
    return write_result(result, Path(path), schedule)


def _write_each(
    result: Result, path: Path, write_one: Callable[[Result, Path], Written]
) -> Written:
    check_output(result.plan, path)
    paths, warnings, added = paths_for_each(result.plan, path), list[Problem](), []
    with folder_made(paths[0].parent, keep=True), all_or_none(paths) as scratch:
        for project, own, partial in zip(
            result.plan.projects, result.projects, scratch, strict=True
        ):
            try:
                written = write_one(own, partial)
            except InputError as error:
                raise refused_in(project.name, error) from None
            warnings += (of_project(project.name, warning) for warning in written)
            added.append(f"{partial.name}: {written.added}" if written.added else partial.name)
    return Written(warnings, "\n".join(added))


def _check_each(plan: Plan, path: Path) -> None:
    paths = paths_for_each(plan, path)
    with folder_made(paths[0].parent, keep=False):
        for project, own, target in zip(plan.projects, own_plans(plan), paths, strict=True):
            try:
                _check_is_no_input(plan, target)
                check_output(own, target)
            except InputError as error:
                raise refused_in(project.name, error) from None


def _check_is_no_input(plan: Plan, path: Path) -> None:
    sources = (plan.source, plan.settings.overlay, *(each.plan.source for each in plan.projects))
    inputs = [Path(source) for source in sources if source]
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise refuse("output-is-input", f"{path} is the input. Choose another name for the output.")


def check_output(plan: Plan, path: Path) -> None:
    """Refuse an output of an unknown kind, one that is an input, or one that is not writable."""
    if is_for_each(plan, path):
        _check_each(plan, path)
        return
    if plan.projects and path.suffix.lower() in PROJECT_FILES:
        raise refuse(
            "one-file-each",
            f"Each plan is written back to a file of its own. In place of {path.name}, name a "
            f"folder, or a pattern such as {EACH_PROJECT}{path.suffix}.",
        )
    if path.suffix.lower() == ".mpp":
        raise refuse(
            "no-mpp",
            f"Only MS Project can write .mpp files. Ask for {path.with_suffix('.xml').name} "
            "instead: MS Project opens that, and can save it as .mpp.",
        )
    if path.suffix.lower() not in OUTPUTS:
        raise refuse(
            "unknown-output", f"Cannot write {path}: end its name with one of {', '.join(OUTPUTS)}."
        )
    _check_is_no_input(plan, path)
    if path.suffix.lower() in PROJECT_FILES:
        from keelplan.converters.project_files.writing.write_project import check_target

        check_target(plan, path)
    check_writable(path)


def write_result(result: Result, path: Path, schedule: Literal["robust", "baseline"]) -> Written:
    """Write a result, and return warnings about what the format could not hold."""
    check_output(result.plan, path)
    with whole_file(path) as partial:
        match path.suffix.lower():
            case ".json":
                from ._show.result_json import write_json

                write_json(result, partial)
            case ".xlsx":
                from ._show.workbook import write_workbook

                write_workbook(result, partial)
            case ".html":
                from ._show.page import write_page

                write_page(result, partial)
            case _:
                from keelplan.converters.project_files.writing.write_project import write_project

                return write_project(result, partial, schedule)
    return Written()


def _write_handout(result: Result | Advice, path: Path, view: Handout, weeks: int | None) -> None:
    if isinstance(result, Advice):
        raise refuse("unknown-view", "A handout is made of a result, not of advice.")
    check_handout(result.plan, path, view, weeks)
    check_output(result.plan, path)
    with whole_file(path) as partial:
        write_handout(result, partial, view, weeks)


def check_advice_output(plan: Plan, path: Path) -> None:
    if path.suffix.lower() not in ADVICE_OUTPUTS:
        kinds = ", ".join(ADVICE_OUTPUTS)
        raise refuse("unknown-output", f"Cannot write {path}: end its name with one of {kinds}.")
    check_output(plan, path)


def write_advice(advice: Advice, path: Path) -> None:
    """The workbook also gets the sheets of the plan's overlay, so that it can take its place."""
    settings = advice.result.plan.settings
    check_advice_output(advice.result.plan, path)
    with whole_file(path) as partial:
        match path.suffix.lower():
            case ".json":
                from ._advice.views.advice_json import write_advice_json

                write_advice_json(advice, partial)
            case ".html":
                from ._advice.views.advice_page import write_advice_page

                write_advice_page(advice, partial)
            case _:
                from keelplan.converters.spreadsheets.writing.copied_sheets import overlay_copier

                from ._advice.views.advice_workbook import write_advice_workbook

                write_advice_workbook(advice, partial, path.name, overlay_copier(settings))
