"""Which reader serves a file. Each is imported only when it is needed."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from keelplan._plan.limits import MAX_FILE_BYTES
from keelplan._plan.plan import Plan
from keelplan._plan.problems import InputError, refuse
from keelplan._plan.record import Previous, Record
from keelplan._plan.settings import Settings
from keelplan._plan.whole_days import with_status_date
from keelplan._record.as_text import DamagedRecord

from .files.held_files import patiently
from .files.kinds import BENCHMARKS, PROJECT_FILES, TABLES

if TYPE_CHECKING:
    from .spreadsheets import Grid

EVERY_PROJECT = "all"
"""The setting `project` that takes in a file's other projects, or its subprojects."""
_READERS_AT_ONCE = 2
"""Each project file is read in a process of its own, which needs a few hundred MB."""


def read_plan(path: Path, given: Mapping[str, object]) -> Plan:
    """Read any input. MPXJ tells files with an unknown extension by their first bytes."""
    return _completed(_read(path, given), given)


def read_plans(paths: Sequence[Path | Plan], given: Mapping[str, object]) -> Plan:
    """One portfolio, of files and of plans. Raises InputError with the problems of them all."""
    from keelplan._portfolio.joining import joined

    if len(paths) == 1:
        return paths[0] if isinstance(paths[0], Plan) else read_plan(paths[0], given)
    Settings().updated(given)

    def attempt(path: Path | Plan) -> Plan | InputError:
        try:
            return _as_member(path, given) if isinstance(path, Plan) else _member(path, given)
        except InputError as error:
            return error

    with ThreadPoolExecutor(_READERS_AT_ONCE) as pool:
        found = list(pool.map(attempt, paths))
    if problems := [p for each in found if isinstance(each, InputError) for p in each.problems]:
        raise InputError(*problems)
    return _completed(joined([each for each in found if isinstance(each, Plan)]), given)


def read_sheets(
    grids: Sequence["Grid"], path: Path, given: Mapping[str, object], is_listed: bool = False
) -> Plan:
    """The plan or the portfolio in the sheets of the workbook at `path`, which another may list."""
    from .spreadsheets import plan_from_grids
    from .spreadsheets.reading.read_portfolio import notice_of_projects, portfolio_from_grids

    def read_file(file: str) -> Plan:
        from .several_plans import listed_path

        if is_listed:
            message = "It lists files under Projects too. List all the files in one workbook."
            raise refuse("nested-portfolio", message)
        return _member(listed_path(path, file), {**given, "project": None}, True)

    settings, finish = Settings().updated(given), partial(_as_member, given=given)
    if portfolio := portfolio_from_grids(grids, path.stem, settings, read_file, finish):
        return portfolio
    plan = plan_from_grids(grids, path.stem, settings)
    return replace(plan, warnings=(*plan.warnings, *notice_of_projects(grids, plan)))


def _read(path: Path, given: Mapping[str, object], is_listed: bool = False) -> Plan:
    settings = Settings().updated(given)
    check_readable(path)
    if path.suffix.lower() in BENCHMARKS:
        from .benchmark_files import read_benchmark

        plan = read_benchmark(path)
    elif path.suffix.lower() in TABLES:
        from .spreadsheets import read_tables

        plan = read_tables(path, settings, lambda grids: read_sheets(grids, path, given, is_listed))
    elif (settings.project or "").casefold() == EVERY_PROJECT:
        from .several_plans import read_all_projects

        plan = read_all_projects(path, settings, partial(_as_member, given=given))
    else:
        from .project_files.reading.read_project import read_project

        plan = read_project(path, settings)
    return replace(plan, source=path.resolve())


def _member(path: Path, given: Mapping[str, object], is_listed: bool = False) -> Plan:
    from .several_plans import in_file

    try:
        return _as_member(_read(path, given, is_listed), given)
    except InputError as error:
        raise in_file(path, error) from None


def _as_member(plan: Plan, given: Mapping[str, object]) -> Plan:
    """A project of a portfolio keeps the name by which it was chosen from its file."""
    return with_status_date(replace(plan, settings=plan.settings.updated(_but_all(given))))


def _but_all(given: Mapping[str, object]) -> Mapping[str, object]:
    is_all = str(given.get("project")).casefold() == EVERY_PROJECT
    return {**given, "project": None} if is_all else given


def _completed(plan: Plan, given: Mapping[str, object]) -> Plan:
    settings = Settings().updated(given)
    if settings.overlay:
        from .spreadsheets import lay_over

        check_readable(Path(settings.overlay))
        plan = lay_over(plan, Path(settings.overlay), settings)
    plan = replace(plan, settings=plan.settings.updated(_but_all(given)))
    return with_previous(with_status_date(plan))


def with_previous(plan: Plan) -> Plan:
    """The plan with the result that its settings name, in place of any that came with it."""
    named = plan.settings.previous
    if not named or (plan.previous and plan.previous.path == named):
        return plan
    record = read_record(Path(named), plan)
    return replace(plan, previous=Previous(record, Path(named).name, named))


def read_record(path: Path, plan: Plan) -> Record:
    """What an earlier result of this plan hands on."""
    check_readable(path)
    record, suffix = None, path.suffix.lower()
    try:
        if suffix == ".json":
            from keelplan._record.from_json import record_in_json

            record = record_in_json(path)
        elif suffix in TABLES:
            from .spreadsheets.containers import read_grids
            from .spreadsheets.reading.result_sheets import record_in_sheets

            record = record_in_sheets(read_grids(path, None)[0], plan)
        elif suffix in PROJECT_FILES and (previous := read_plan(path, {}).previous):
            record = previous.record
    except DamagedRecord as damage:
        message = f"{path} is damaged, or is no result of keelplan's. Name the last result."
        if suffix == ".json" and damage.place:
            message = (
                f"In {path}, the field {' > '.join(damage.place)} {damage.fault}. Mend it, or "
                "name the result as keelplan wrote it."
            )
        raise refuse("bad-previous", message) from None
    if record is None or not (record.tasks or record.projects):
        raise refuse(
            "bad-previous",
            f"{path} holds no levelled dates of keelplan's. Name the .xlsx or .json that the last "
            "run wrote.",
        )
    return record


def check_readable(path: Path) -> None:
    try:
        if path.is_dir():
            raise refuse("unreadable", f"{path} is a folder. Name a plan in it.")
        size = path.stat().st_size
        patiently(lambda: path.open("rb")).close()
    except FileNotFoundError:
        raise refuse("no-file", f"{path} does not exist.") from None
    except OSError as error:
        raise refuse("unreadable", f"Cannot read {path}: {error.strerror}.") from None
    if size == 0:
        raise refuse("empty-file", f"{path} is empty. Save or export the plan again.")
    if size > MAX_FILE_BYTES:
        raise refuse(
            "too-large", f"{path} is {size >> 20:,} MB. The limit is {MAX_FILE_BYTES >> 20} MB."
        )
