"""The files that hold sheets, each told by its first bytes. Imports finding and notation."""

import zipfile
import zlib
from pathlib import Path
from xml.parsers.expat import ExpatError

from keelplan._plan.problems import InputError, Problem, refuse

from ..grid import Grid
from .delimited import read_delimited
from .ods import read_ods
from .xls import read_xls
from .xlsx import read_xlsx
from .zip_package import ZipPackage

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    OSError,
    LookupError,
    ValueError,
    OverflowError,
    RuntimeError,
)


def read_grids(path: Path, encoding: str | None) -> tuple[list[Grid], list[Problem]]:
    """The file's sheets, and warnings about how it was read."""
    with path.open("rb") as file:
        head = file.read(8)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return read_xls(path), []
    if not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return read_delimited(path, encoding)
    try:
        with zipfile.ZipFile(path) as archive:
            package = ZipPackage(archive, path.name)
            return (read_ods if "content.xml" in package else read_xlsx)(package), []
    except _DAMAGE as error:
        raise _damaged(path) from error


def _damaged(path: Path) -> InputError:
    return refuse(
        "damaged-file",
        f"{path.name} is damaged, cut short or not a workbook. Save it again as .xlsx.",
    )
