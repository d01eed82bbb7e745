"""Having MPXJ read a source, and choosing one of its projects."""

import re
from dataclasses import dataclass

from keelplan._plan.problems import InputError, Problem, counted, listing, refuse

from ...files.kinds import PROJECT_FILES
from ...files.safe_text import printable
from ..source.for_mpxj import for_mpxj
from ..source.source_file import Format, Source, damaged, protected, unknown
from . import java
from .unsaid import fill_in

DETAILS_LOST = "details-lost"

_READERS = {
    Format.MPP: "mpp.MPPReader",
    Format.MPX: "mpx.MPXReader",
    Format.MSPDI: "mspdi.MSPDIReader",
    Format.XER: "primavera.PrimaveraXERFileReader",
    Format.PMXML: "primavera.PrimaveraPMFileReader",
    Format.OTHER: "reader.UniversalProjectReader",
}
_STEP = re.compile(r"(?:process|read)(?!All|File|Record)([A-Z]\w+)")
_MOST_LETTERS = 200


@dataclass(frozen=True)
class Loaded:
    project: java.Object
    warnings: tuple[Problem, ...]
    baseline: java.Object
    """The project that is its baseline in P6, or None if the file does not hold that."""
    whole_days: bool
    """Whether the file gives its dates without times."""
    projects: tuple[java.Object, ...]
    """All that the file holds."""


def load_project(source: Source, wanted: str | None, whole: bool = True) -> Loaded:
    """The project of that name or ID, or else the largest. It must be `whole` to be written."""
    everything, unreadable, warnings = _read(source, whole)
    projects = everything
    if not projects and source.format is Format.OTHER:
        raise unknown(source.name)
    if not projects:
        raise refuse("no-tasks", f"{source.name} holds no project. Export the plan again.")
    names = listing((_title(project) for project in projects), most=10)
    if wanted is not None and (source.format.primavera or len(projects) > 1):
        projects = [project for project in projects if wanted.casefold() in _names(project)]
        if not projects:
            message = f'{source.name} has no project "{wanted}". It holds {names}.'
            raise refuse("unknown-project", message)
    project = projects[0]
    if len(projects) > 1:
        project = max(projects, key=_size)
        message = (
            f'{source.name} holds the projects {names}. The largest, "{_title(project)}", was '
            "read. Choose another with --project, or schedule them together with --project all."
        )
        warnings.append(Problem("several-projects", message))
    return _loaded(source, project, everything, unreadable, warnings)


def load_projects(source: Source) -> dict[str, Loaded]:
    """By title, every project that has activities and is no other's baseline."""
    everything, unreadable, warnings = _read(source, whole=False)
    baselines = [_baseline(project, everything) for project in everything]
    live = [
        each for each in everything if _size(each)[0] and _size(each)[1] and each not in baselines
    ]
    if len(live) < 2:
        return {}
    titles = [_title(each) for each in live]
    return {
        title
        if titles.count(title) == 1
        else str(each.getProjectProperties().getUniqueID()): _loaded(
            source, each, everything, unreadable, list(warnings)
        )
        for title, each in zip(titles, live, strict=True)
    }


def _loaded(
    source: Source,
    project: java.Object,
    everything: list[java.Object],
    unreadable: list[str],
    warnings: list[Problem],
) -> Loaded:
    ignored = (str(error.getMessage() or "no reason given") for error in project.getIgnoredErrors())
    if errors := [*unreadable, *ignored]:
        first = printable(errors[0])[:_MOST_LETTERS]
        message = (
            f"{counted(len(errors), 'value')} in {source.name} could not be read (the first: "
            f"{first}). Compare the dates with your own program's."
        )
        warnings.append(Problem("unreadable-values", message))
    baseline, whole_days = _baseline(project, everything), fill_in(project, source)
    return Loaded(project, tuple(warnings), baseline, whole_days, tuple(everything))


def _baseline(project: java.Object, projects: list[java.Object]) -> java.Object:
    """The one that the project names, or else any that was exported with it."""
    wanted = project.getProjectProperties().getBaselineProjectUniqueID()
    named = (each for each in projects if each.getProjectProperties().getUniqueID() == wanted)
    others = [*(named if wanted is not None else ()), *project.getBaselines().values()]
    return next((other for other in others if other is not None and other != project), None)


def _read(source: Source, whole: bool) -> tuple[list[java.Object], list[str], list[Problem]]:
    """The projects, the values that could not be read, and a warning if parts were left out."""
    # Only XER is quicker to trim than to read, so the others are trimmed only when they fail.
    attempts = [True, False] if whole or source.format is not Format.XER else [False]
    first = None
    for everything in attempts:
        data, unreadable = for_mpxj(source, everything)
        if first is not None and data is source.data:
            break
        try:
            projects = _read_all(source, data)
        except java.load("java.lang.Throwable") as error:
            first = first or error
            continue
        if first is None or not whole:
            return projects, unreadable, []
        message = (
            f"Codes, notes and other details in {source.name} could not be read "
            f"({_reason(first)}), and are not in the file that was written."
        )
        return projects, unreadable, [Problem(DETAILS_LOST, message)]
    raise _explained(source, first)


def _read_all(source: Source, data: bytes) -> list[java.Object]:
    reader = java.mpxj(_READERS[source.format])()
    if source.format is Format.MPP:
        reader.setReadPresentationData(False)
    elif source.format is Format.XER:
        # Python decodes, so that --encoding takes the same names for every kind of file.
        reader.setCharset(java.load("java.nio.charset.StandardCharsets").UTF_8)
    # An MPX file spells units and dates in its own language, which it does not name.
    locales = list(reader.getSupportedLocales()) if source.format is Format.MPX else [None]
    errors = []
    for locale in locales:
        if locale is not None:
            reader.setLocale(locale)
        try:
            projects = reader.readAll(java.load("java.io.ByteArrayInputStream")(data))
            return [project for project in projects if project is not None]
        except java.load("java.lang.Exception") as error:
            errors.append(error)
    raise errors[0]


def _explained(source: Source, error: java.Object) -> InputError:
    if isinstance(error, java.load("java.lang.OutOfMemoryError")):
        return refuse("too-large", f"{source.name} is too large for this computer's memory.")
    reason = _reason(error)
    if "password" in reason.lower():
        return protected(source.name)
    if source.format is Format.MPP and b"MSProject" not in source.data:
        return damaged(source.name)
    if source.format is Format.OTHER and not source.name.lower().endswith(PROJECT_FILES):
        return unknown(source.name)
    return refuse(
        "unreadable-file",
        f"MPXJ, which reads project files, stopped in {source.name}: {reason}. Mend that if you "
        "can, or save the plan in another format, such as MS Project XML.",
    )


def _reason(error: java.Object) -> str:
    """What went wrong at the root, and in which of MPXJ's steps. Their names tell the subject."""
    while error.getCause() is not None:
        error = error.getCause()
    frames = (each for each in error.getStackTrace() if each.getClassName().startswith("org.mpxj"))
    step = next((found[1] for each in frames if (found := _STEP.match(each.getMethodName()))), "")
    if isinstance(error, java.load("java.lang.NullPointerException")):
        what = "a value is missing"
    else:
        what = str(error.getMessage() or error.getClass().getSimpleName())
    subject = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", step).lower()
    return printable(what)[:_MOST_LETTERS].rstrip(". ") + (f", in the {subject}" if step else "")


def _size(project: java.Object) -> tuple[int, bool, int]:
    """Its activities. Of a project and its equally large baseline, the project is greater."""
    kinds = (java.label(task.getActivityType()) for task in project.getTasks())
    activities = sum(kind not in ("", "LEVEL_OF_EFFORT", "WBS_SUMMARY") for kind in kinds)
    is_baseline = project.getProjectProperties().getProjectIsBaseline()
    return activities, not is_baseline, project.getTasks().size()


def _title(project: java.Object) -> str:
    properties = project.getProjectProperties()
    return str(properties.getProjectID() or properties.getName() or properties.getUniqueID())


def _names(project: java.Object) -> set[str]:
    properties = project.getProjectProperties()
    names = properties.getProjectID(), properties.getName(), properties.getUniqueID()
    return {str(name).casefold() for name in names if name is not None}
