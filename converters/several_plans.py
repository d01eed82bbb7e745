"""The plans that one project file leads to: its other projects, its subprojects and its pool."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from keelplan._plan.plan import Plan, Project
from keelplan._plan.problems import InputError, refuse
from keelplan._plan.settings import Settings
from keelplan._portfolio.joining import joined
from keelplan._portfolio.linked_files import stem_of
from keelplan._portfolio.merging import merged
from keelplan._portfolio.shared_resources import with_pool

from .files.kinds import PROJECT_FILES


def read_all_projects(path: Path, settings: Settings, finish: Callable[[Plan], Plan]) -> Plan:
    """`finish` lays the settings that were given over each project's plan."""
    from .project_files.reading.read_projects import read_every_project, read_pool

    plans, links = read_every_project(path, settings)
    if len(plans) > 1:
        return merged(
            [Project(name, finish(plan)) for name, plan in plans.items()], links, path.stem
        )
    found = list(plans.values())
    if not (found[0].as_filed.linked or found[0].as_filed.pool):
        return found[0]
    for plan in found:
        for file in plan.as_filed.linked.values():
            is_read = any(
                each.source and stem_of(file.path) == each.source.stem.casefold() for each in found
            )
            if file.whole and not is_read:
                inner = _located(file.path, plan.source or path, path, "subproject")
                try:
                    found += read_every_project(inner, settings)[0].values()
                except InputError as error:
                    raise in_file(inner, error) from None
    pools = [(plan.as_filed.pool, plan.source or path) for plan in found if plan.as_filed.pool]
    whole = joined(list(map(finish, found)), path.stem)
    for pool in dict.fromkeys(_located(*each, path, "resource pool") for each in pools):
        try:
            whole = with_pool(whole, read_pool(pool, settings), pool.stem)
        except InputError as error:
            raise in_file(pool, error) from None
    return whole


def _located(stored: str, holder: Path, master: Path, what: str) -> Path:
    """Where it is stored or, since files are moved and sent, beside the file that names it."""
    name = PureWindowsPath(stored)
    if (path := holder.parent / stored.replace("\\", "/")).is_file():
        return path
    for folder in (holder.parent, master.parent):
        alike = [
            each
            for each in sorted(folder.iterdir())
            if each.stem.casefold() == name.stem.casefold() and each.suffix.lower() in PROJECT_FILES
        ]
        if alike:
            return max(alike, key=lambda each: each.suffix.lower() == name.suffix.lower())
    raise refuse(
        "no-file",
        f"{holder.name} has the {what} {stored}, which is neither there nor beside it. Copy "
        f"{name.name} into the folder of {master.name}.",
    )


def listed_path(workbook: Path, file: str) -> Path:
    """A path under File counts from the workbook's folder. A stale one is looked for there too."""
    path, beside = (
        workbook.parent / file.replace("\\", "/"),
        workbook.parent / PureWindowsPath(file).name,
    )
    return beside if beside.is_file() and not path.exists() else path


def listed_files(workbook: Path, encoding: str | None) -> list[Path]:
    """The files that its Projects sheet names, if it has one."""
    from .spreadsheets.containers import read_grids
    from .spreadsheets.reading.projects_sheet import projects_grid, projects_table

    grid = projects_grid(read_grids(workbook, encoding)[0])
    table = projects_table(grid) if grid else None
    rows = table.rows if table else []
    return [listed_path(workbook, row.text("file").strip('"')) for row in rows if row.has("file")]


def in_file(path: Path, error: InputError) -> InputError:
    """Among several files, each problem must say which one it is in."""
    return InputError(
        *(
            each
            if path.name in str(each)
            else replace(each, message=f"{path.name}: {each}", where=None)
            for each in error.problems
        )
    )
