"""Which reader serves a file. Each is imported only when it is needed."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from keelplan._plan.limits import MAX_FILE_BYTES
from keelplan._plan.plan import Plan
from keelplan._plan.problems import refuse
from keelplan._plan.record import Previous, Record
from keelplan._plan.settings import Settings
from keelplan._plan.whole_days import with_status_date
from keelplan._record.as_text import DamagedRecord

from .files.held_files import patiently
from .files.kinds import BENCHMARKS, PROJECT_FILES, TABLES


def read_plan(path: Path, given: Mapping[str, object]) -> Plan:
    """Read any input. MPXJ tells files with an unknown extension by their first bytes."""
    settings = Settings().updated(given)
    check_readable(path)
    if path.suffix.lower() in BENCHMARKS:
        from .benchmark_files import read_benchmark

        plan = read_benchmark(path)
    elif path.suffix.lower() in TABLES:
        from .spreadsheets import read_tables

        plan = read_tables(path, settings)
    else:
        from .project_files.reading.read_project import read_project

        plan = read_project(path, settings)
    if settings.overlay:
        from .spreadsheets import lay_over

        check_readable(Path(settings.overlay))
        plan = lay_over(plan, Path(settings.overlay), settings)
    plan = replace(plan, settings=plan.settings.updated(given), source=path.resolve())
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
    if record is None or not record.tasks:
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
