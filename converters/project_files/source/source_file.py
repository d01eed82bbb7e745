"""A project file unpacked, recognised and checked, before Java sees it."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers.expat import ErrorString

from keelplan._plan.limits import MAX_LINKS, MAX_TASKS, MAX_UNPACKED_BYTES
from keelplan._plan.problems import InputError, refuse

from ...files.encodings import marked_encoding
from ...files.kinds import ARCHIVES, PROJECT_FILES
from . import compound_file
from .p6_survey import P6Survey, XmlSurveyor, survey_xer
from .spellings import respelled_xml
from .xer_tables import Xer, detect_encoding

_MEMBERS = tuple(suffix for suffix in PROJECT_FILES if suffix not in ARCHIVES)
_JAVA_OBJECTS = b"\xac\xed"
_PROJECT_LIBRE = b"@@@@@@@@@@ProjectLibreSeparator_MSXML@@@@@@@@@@"
"""After this, a .pod file has the plan once more, as MS Project XML."""
_XML_ROOT = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+<(!DOCTYPE|[\w:]+)", re.DOTALL)
_MS_PROJECT = re.compile(r"schemas\.microsoft\.com/project|<(SaveVersion|Title|Tasks)>")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Format(StrEnum):
    MPP = "MS Project"
    MPX = "MPX"
    MSPDI = "MS Project XML"
    XER = "XER"
    PMXML = "P6 XML"
    OTHER = "other"
    """Whatever else MPXJ may recognise."""

    @property
    def ms_project(self) -> bool:
        return self in (Format.MPP, Format.MPX, Format.MSPDI)

    @property
    def primavera(self) -> bool:
        return self in (Format.XER, Format.PMXML)


@dataclass(frozen=True)
class Source:
    name: str
    format: Format
    data: bytes
    """As in the file, but the XML of MS Project and P6 is UTF-8, in the usual spellings."""
    encoding: str = "utf-8"
    links: tuple[tuple[str, str], ...] = ()
    """Each link's ends in the file's own IDs. MPXJ drops in silence those that lead nowhere."""
    unlevelled: frozenset[str] = frozenset()
    """In MS Project XML, the resources whose levelling is switched off in so many words."""
    unreadable: tuple[str, ...] = ()
    """In XML, the dates that are in no known spelling."""
    p6: P6Survey = field(default_factory=P6Survey)
    build: int | None = None
    """In MS Project XML, the version of the Project that saved it, such as 16."""
    typed_summaries: tuple[tuple[str, str, str], ...] = ()
    """In MS Project XML, each unfinished manual summary's unique ID, typed start and finish."""


def open_source(path: Path, encoding: str | None = None) -> Source:
    """Tell the format from the first bytes, and refuse what is cut short, unsafe or too large."""
    name, data = path.name, _unpacked(path)
    if not data.strip():
        raise refuse("empty-file", f"{name} is empty. Save or export the plan again.")
    if data.startswith(compound_file.SIGNATURE):
        if not compound_file.is_complete(data):
            raise damaged(name)
        is_mpp = b"MSProject" in data or name.lower().endswith((".mpp", ".mpt"))
        return Source(name, Format.MPP if is_mpp else Format.OTHER, data)
    if data.startswith(_JAVA_OBJECTS):
        data = _in_project_libre(name, data)
    head = data[:65536].decode(marked_encoding(data) or "latin-1", "replace")
    if head.startswith("ERMHDR"):
        return _xer(name, data, encoding)
    if re.match(r"MPX\W", head):
        return _mpx(name, data.removeprefix(codecs.BOM_UTF8))
    root = found[1].rpartition(":")[2] if (found := _XML_ROOT.match(head)) else ""
    if root == "!DOCTYPE":
        raise refuse(
            "xml-doctype",
            f"{name} has a DOCTYPE, which planning programs do not write and which could pull in "
            "other files. Export the plan again as XML.",
        )
    if root == "Project" and _MS_PROJECT.search(head):
        return _xml(name, Format.MSPDI, data)
    if root in ("APIBusinessObjects", "BusinessObjects"):
        return _xml(name, Format.PMXML, data)
    return Source(name, Format.OTHER, data)


def damaged(name: str, sign: str = "") -> InputError:
    message = f"{name} is cut short or damaged{sign}. Copy, save or export the plan again."
    return refuse("damaged-file", message)


def unknown(name: str) -> InputError:
    return refuse(
        "unknown-format",
        f"{name} is not a plan that keelplan can read. Give an MS Project file (.mpp, .xml, .mpx), "
        "a Primavera export (.xer, .xml), a spreadsheet (.xlsx, .csv), or a file of another "
        "planning program, such as Asta (.pp), ProjectLibre (.pod) or GanttProject (.gan).",
    )


def protected(name: str) -> InputError:
    return refuse("password", f"{name} is protected by a password. Save a copy without one.")


def check_size(name: str, tasks: int, links: int) -> None:
    for count, limit, things in ((tasks, MAX_TASKS, "tasks"), (links, MAX_LINKS, "links")):
        if count > limit:
            raise refuse("too-large", f"{name} has more than {limit:,} {things}. Split the plan.")


def _unpacked(path: Path) -> bytes:
    """The file's bytes or those of the one plan in it. Some programs' own format is an archive."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise refuse("unreadable", f"Cannot read {path}: {error.strerror}.") from None
    try:
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            member = _only_plan(path.name, archive)
            if member is None:
                _check_unpacked(path.name, sum(each.file_size for each in archive.infolist()))
                return data
            _check_unpacked(path.name, member.file_size)
            with archive.open(member) as stream:
                return stream.read(member.file_size)
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as counted:
                _check_unpacked(path.name, counted.seek(MAX_UNPACKED_BYTES + 1))
            return gzip.decompress(data)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError):
        raise damaged(path.name) from None
    return data


def _only_plan(name: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    plans = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(_MEMBERS) and not member.filename.startswith("__MACOSX")
    ]
    if "[Content_Types].xml" in archive.namelist():
        raise unknown(name)
    if not plans or name.lower().endswith((".cdpz", ".edpx")):
        return None
    if len(plans) > 1:
        raise refuse("several-plans", f"{name} holds several files. Unpack it and name one plan.")
    if plans[0].flag_bits & 1:
        raise protected(name)
    return plans[0]


def _in_project_libre(name: str, data: bytes) -> bytes:
    if _PROJECT_LIBRE not in data:
        raise refuse(
            "old-pod",
            f"{name} is cut short, or comes from OpenProj or a ProjectLibre before 1.5.5. "
            "Save it again in a current ProjectLibre, or as MS Project XML.",
        )
    return data.partition(_PROJECT_LIBRE)[2]


def _check_unpacked(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise refuse(
            "too-large", f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB."
        )


def _decoded(name: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding, "replace")
    except (LookupError, UnicodeError):
        raise refuse(
            "bad-encoding",
            f'Cannot read {name}: there is no encoding "{encoding}". '
            "Usual ones are utf-8, cp1252 and cp1256.",
        ) from None


def _xer(name: str, data: bytes, encoding: str | None) -> Source:
    encoding = marked_encoding(data) or encoding or detect_encoding(data)
    xer = Xer.parse(_decoded(name, data, encoding))
    if not xer.header.startswith("ERMHDR"):
        raise refuse("bad-encoding", f"{name} is not in {encoding}. Try without --encoding.")
    if not xer.complete:
        raise damaged(name)
    tasks, links = Counter(xer.table("TASK").column("proj_id")), xer.table("TASKPRED")
    check_size(name, max(tasks.values(), default=0), len(links.lines))
    ends = zip(links.column("pred_task_id"), links.column("task_id"), strict=True)
    return Source(name, Format.XER, data, encoding, tuple(ends), p6=survey_xer(xer))


def _mpx(name: str, data: bytes) -> Source:
    """MPX has no closing mark, so only a cut within a line can be told."""
    if not data.rstrip(b"\x1a").endswith((b"\n", b"\r")):
        raise damaged(name)
    text = data.decode("latin-1")
    try:
        records = list(csv.reader(re.split(r"[\r\n]+", text), delimiter=text[3]))
    except (csv.Error, ValueError):
        raise damaged(name) from None
    columns = next((record for record in records if record[:1] == ["61"]), [])
    tasks = [dict(zip(columns, row, strict=False)) for row in records if row[:1] == ["70"]]
    # The fields go by number: 70 is the predecessors, 90 the row, and 98 the unique ID.
    unique = {task.get("90"): task.get("98") or task.get("90", "") for task in tasks}
    links = [
        (unique.get(row, ""), unique[task.get("90")])
        for task in tasks
        for row in re.findall(rf"(?:^|{re.escape(text[3])})\s*(\d+)", task.get("70", ""))
    ]
    check_size(name, len(tasks) - ("0" in unique), len(links))
    return Source(name, Format.MPX, data, links=tuple(links))


def _xml(name: str, kind: Format, data: bytes) -> Source:
    declared = found[1].decode() if (found := _XML_ENCODING.match(data)) else "utf-8"
    if declared.lower().startswith("utf-16"):  # Not so, or the declaration would not have matched.
        declared = "utf-8"
    text = _decoded(name, data, marked_encoding(data) or declared)
    text = NOT_XML.sub(" ", re.sub(r"\A\s*<\?xml\s[^>]*>", "", text.rstrip("\0\x1a")))
    root = _XML_ROOT.match(text)
    if root is None or root[1] == "!DOCTYPE":  # The declared encoding made other text of it.
        raise damaged(name)
    text, unreadable = respelled_xml(text)
    data = b'<?xml version="1.0" encoding="UTF-8"?>' + text.encode(errors="replace")
    try:
        return _surveyed(Source(name, kind, data, unreadable=tuple(unreadable)))
    except ElementTree.ParseError as error:
        raise damaged(name, f" (line {error.position[0]:,}: {ErrorString(error.code)})") from None


def _surveyed(source: Source) -> Source:
    """Go through the whole document, which has no DOCTYPE and hence no entities."""
    links: list[tuple[str, str]] = []
    unlevelled, typed = set(), []
    tasks, build, surveyor = 0, None, XmlSurveyor()
    for _, element in ElementTree.iterparse(io.BytesIO(source.data)):
        tag = element.tag.rpartition("}")[2]
        if source.format is Format.PMXML:
            surveyor.see(tag, element)
        match tag:
            case "BuildNumber" if found := re.match(r"\s*(\d\d?)\.", element.text or ""):
                build = int(found[1])
            case "Task":
                own = _child(element, "UID")
                tasks += own != "0"
                if _child(element, "Manual") == "1" == _child(element, "Summary"):
                    typed += _typed_dates(element, own)
                before = element.iterfind("{*}PredecessorLink")
                links += [(_child(link, "PredecessorUID"), own) for link in before]
            case "Relationship":
                ends = "PredecessorActivityObjectId", "SuccessorActivityObjectId"
                links.append((_child(element, ends[0]), _child(element, ends[1])))
            case "Activity":
                tasks += 1
            case "Project" | "BaselineProject":
                tasks = 0
            case "Resource" if _child(element, "CanLevel") in ("0", "false"):
                unlevelled.add(_child(element, "UID"))
            case "Assignment" | "ResourceAssignment" | "Resource" | "Calendar":
                pass
            case _:
                continue
        element.clear()
        check_size(source.name, tasks, len(links))
    source = replace(source, links=tuple(links), unlevelled=frozenset(unlevelled))
    return replace(source, p6=surveyor.survey(), build=build, typed_summaries=tuple(typed))


def _typed_dates(summary: ElementTree.Element, own: str) -> list[tuple[str, str, str]]:
    ends = _child(summary, "ManualStart"), _child(summary, "ManualFinish")
    return [] if _child(summary, "ActualFinish") else [(own, *ends)]


def _child(element: ElementTree.Element, tag: str) -> str:
    return element.findtext("{*}" + tag, "").strip()
