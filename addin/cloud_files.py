"""From the https address that Office's dialogs give for a OneDrive or SharePoint file to a path.

OneDrive lists the libraries that it keeps on this computer in the registry. xlwings has a function
for this too, but it finds only files that exist, and guesses among files of one name.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from urllib.parse import unquote

from keelplan._plan.problems import refuse

from .policies import read_registry, registry_subkeys

_LIBRARIES = r"HKEY_CURRENT_USER\Software\SyncEngines\Providers\OneDrive"
_PERSONAL = "d.docs.live.net"
"""Its addresses go on with the account's number, which is no folder."""

SyncedLibrary = Mapping[str, object]


def synced_libraries() -> list[SyncedLibrary]:
    return [read_registry(key) for key in registry_subkeys(_LIBRARIES)]


def is_address(chosen: str) -> bool:
    return bool(re.match(r"https?:[/\\]", chosen, re.IGNORECASE))


def file_to_read(chosen: str) -> Path:
    if not is_address(chosen):
        return Path(chosen)
    for path in _copies(chosen, synced_libraries()):
        if path.is_file():
            return path
    raise refuse(
        "not-synced",
        f"{chosen} is on the web, and keelplan finds no copy of it on this computer. Download it, "
        "or sync its folder with OneDrive, and choose that copy.",
    )


def file_to_write(chosen: str) -> Path:
    """Excel cannot see whether an address is taken, and so has not asked. None is replaced."""
    if not is_address(chosen):
        return Path(chosen)
    for path in _copies(chosen, synced_libraries()):
        if path.parent.is_dir():
            names = (path.with_stem(f"{path.stem} ({n})") if n > 1 else path for n in count(1))
            return next(name for name in names if not name.exists())
    raise refuse(
        "not-synced",
        f"{chosen} is on the web, in a folder that OneDrive does not keep on this computer. "
        "Choose a folder on this computer, and upload the file from there.",
    )


def _copies(address: str, libraries: Iterable[SyncedLibrary]) -> Iterator[Path]:
    """Where the file may be. Office writes a space now as itself, and now as %20."""
    for library in libraries:
        if folder := library.get("mountpoint"):
            for spelling in (address, unquote(address)):
                names = _names_within(library, _names(spelling), Path(str(folder)).name)
                if names and not any(name == ".." or ":" in name for name in names):
                    yield Path(str(folder), *names)


def _names_within(library: SyncedLibrary, address: list[str], folder: str) -> list[str]:
    """The names that lead from the library's folder to the address, or none if it is elsewhere."""
    exact = library.get("fullremotepath")
    root = _names(unquote(str(exact or library.get("urlnamespace") or "")))
    if root[1:] == [_PERSONAL]:
        root += [str(library["cid"])] if library.get("cid") else address[2:3]
    if not root or [*map(str.lower, root)] != [*map(str.lower, address[: len(root)])]:
        return []
    names = address[len(root) :]
    if exact or library.get("librarytype") in ("personal", "mysite"):
        return names
    # One folder of a library may be synced by itself, as "Site - Folder".
    for depth, name in enumerate(names[:-1], 1):
        if folder == name or folder.endswith(f" - {name}"):
            return names[depth:]
    return names if library.get("isfolderscope") not in (1, "1") else []


def _names(address: str) -> list[str]:
    return [name for name in re.split(r"[/\\]", address) if name]
