"""A file for each project of a portfolio: their names, and writing all of them or none."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from keelplan._plan.plan import Plan, Project, Rules
from keelplan._plan.problems import refuse

from .held_files import patiently
from .kinds import BENCHMARKS, TABLES
from .whole_files import PARTIAL_PREFIX

EACH_PROJECT = "{project}"
"""In an output's name, it stands for the name of each project."""
_NOT_IN_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def is_for_each(plan: Plan, path: Path) -> bool:
    """Whether the output is a folder, or a pattern."""
    return bool(plan.projects) and (EACH_PROJECT in path.name or path.is_dir() or not path.suffix)


def file_name(project: str) -> str:
    return _NOT_IN_NAMES.sub("_", project).rstrip(". ") or "_"


def paths_for_each(plan: Plan, path: Path) -> list[Path]:
    """In a folder, each plan goes back as the kind of file that its own program opens."""
    found: list[Path] = []
    for project in plan.projects:
        name = file_name(project.name)
        is_pattern = EACH_PROJECT in path.name
        own = (
            path.with_name(path.name.replace(EACH_PROJECT, name))
            if is_pattern
            else path / f"{name}{_ending(project)}"
        )
        if any(str(own).casefold() == str(other).casefold() for other in found):
            raise refuse("project-twice", f"Two projects would be written to {own}. Rename one.")
        found.append(own)
    return found


def _ending(project: Project) -> str:
    source = project.plan.source
    if source is None or source.suffix.lower() in BENCHMARKS + TABLES:
        return "-result.xlsx"
    return ".xer" if project.plan.rules is Rules.PRIMAVERA else ".xml"


@contextmanager
def folder_made(folder: Path, keep: bool) -> Iterator[None]:
    """A folder that was made for the block goes again, unless `keep` is set and all went well."""
    is_new, succeeded = not folder.exists(), False
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise refuse("no-folder", f"Cannot make the folder {folder}: {error.strerror}.") from None
    try:
        yield
        succeeded = True
    finally:
        if is_new and not (keep and succeeded):
            folder.rmdir()


@contextmanager
def all_or_none(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Yield a scratch path for each path of one folder. All take their places, or none does."""
    scratch = Path(tempfile.mkdtemp(prefix=PARTIAL_PREFIX, dir=paths[0].parent))
    done: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        patiently(lambda: source.replace(target))
        done.append((source, target))

    try:
        written = [scratch / path.name for path in paths]
        yield written
        for number, (new, path) in enumerate(zip(written, paths, strict=True)):
            if path.exists():
                move(path, scratch / f"former {number}")
            move(new, path)
    except BaseException as error:
        for source, target in reversed(done):
            target.replace(source)
        shutil.rmtree(scratch, ignore_errors=True)
        if isinstance(error, OSError):
            message = f"Cannot write into {paths[0].parent}: {error.strerror or error}."
            raise refuse("unwritable", f"{message} No file was changed.") from error
        raise
    shutil.rmtree(scratch, ignore_errors=True)
