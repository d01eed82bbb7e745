"""Put the add-in in place for the current user, and take it away again."""

import shutil
from contextlib import suppress
from functools import partial
from pathlib import Path

from keelplan._plan.machine_faults import machine_fault
from keelplan._plan.problems import InputError, refuse
from keelplan.converters.files.held_files import patiently

from .build import build_addin
from .layout import InstallLayout
from .protocol import make_private_folder
from .xlwings_vba import xlwings_file, xlwings_version


def install(layout: InstallLayout, interpreter: Path) -> list[Path]:
    """Return the files written. If Excel holds the old add-in, nothing is changed."""
    # macOS makes this folder when Excel first runs, and one made by us would not be Excel's.
    if layout.is_mac and not layout.config.parent.is_dir():
        raise refuse("no-excel", "Start Excel once, quit it, and install the add-in again.")
    contents = {layout.addin: build_addin(), layout.config: layout.config_for(interpreter)}
    if layout.script:
        script = xlwings_file(f"xlwings-{xlwings_version()}.applescript")
        contents[layout.script] = script.read_bytes()
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            patiently(partial(path.write_bytes, content))
        make_private_folder(layout.jobs)
    except OSError as error:
        raise _cannot("write", error) from None
    return list(contents)


def uninstall(layout: InstallLayout) -> list[Path]:
    """Return what was removed."""
    ours = (layout.addin, layout.config, layout.script, layout.jobs)
    present = [path for path in ours if path and path.exists()]
    try:
        for path in present:
            if path.is_dir():
                shutil.rmtree(path)
            else:
                patiently(path.unlink)
    except OSError as error:
        raise _cannot("remove", error) from None
    if not layout.is_mac:
        with suppress(OSError):
            layout.config.parent.rmdir()
    return present


def _cannot(verb: str, error: OSError) -> InputError:
    if problem := machine_fault(error):
        return InputError(problem)
    return refuse(
        "addin-in-use",
        f"Cannot {verb} {error.filename}: {error.strerror}. Quit Excel and try again. On a Mac, "
        "also allow the terminal to use other apps' data when it asks.",
    )
