"""Names that Java can spell. On Windows it loads libraries by full names in the system's code page.

It sees through short names and junctions, so a library elsewhere needs a double: a hard link or a
copy among the process's temporary files.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from keelplan._plan.problems import refuse

_NOT_RUN = ("legal", "include", "jmods")


def scratch_parent() -> str | None:
    """Where temporary folders go if Java could not spell the name of the usual place."""
    return None if _can_spell(Path(tempfile.gettempdir())) else os.environ.get("PROGRAMDATA")


def nameable(path: Path) -> Path:
    """The file or folder, or its double."""
    if _can_spell(path):
        return path
    double = Path(tempfile.gettempdir(), path.name)
    try:
        if path.is_dir():
            skipped = shutil.ignore_patterns(*_NOT_RUN)
            shutil.copytree(path, double, ignore=skipped, copy_function=_link, dirs_exist_ok=True)
        else:
            _link(str(path), str(double))
    except OSError:
        raise refuse(
            "no-java",
            f"Java cannot start from {path}, whose name has letters outside this computer's code "
            f"page, and it could not be copied to {double}. Install keelplan in a folder with a "
            "plain name, such as C:\\keelplan.",
        ) from None
    return double


def _can_spell(path: Path) -> bool:
    if sys.platform != "win32":
        return True
    name = str(path.resolve())
    return name.encode("mbcs", "replace").decode("mbcs") == name


def _link(original: str, double: str) -> None:
    if not Path(double).exists():
        try:
            os.link(original, double)
        except OSError:  # It is on another drive.
            shutil.copyfile(original, double)
