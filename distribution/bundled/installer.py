"""What Install.cmd and Uninstall.cmd do. It changes nothing outside the user's own profile."""

import ctypes
import os
import shutil
import subprocess
import sys
import winreg
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil
from platformdirs import user_cache_path

from keelplan._plan.machine_faults import machine_fault
from keelplan.converters.files.held_files import patiently

HOME = Path(os.environ["LOCALAPPDATA"], "Programs", "keelplan")
"""A place that lasts: downloads get tidied away, and the desktop may be in the cloud."""
IN_APPS = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\keelplan"
QUIT = "Quit Excel, let any keelplan command end, and try again."
PATIENCE = 20
"""Seconds. Some of keelplan's work goes on for a moment after a command has ended."""

_ALL_WINDOWS, _SETTING_CHANGED, _SKIP_HUNG, _MILLISECONDS = 0xFFFF, 0x1A, 0x2, 2000


def install() -> int:
    if any(HOME.glob("*")) and not (HOME / Path(__file__).name).exists():
        sys.exit(f"{HOME} holds something else. Move it away, and double-click Install again.")
    _wait_until_unused()
    print(f"Copying keelplan to {HOME}. This may take a minute.", flush=True)
    _copy_home(Path(__file__).parent)
    _set_on_path(True)
    _list_in_apps()
    print("The command keelplan works in any new Command Prompt. Now the add-in:", flush=True)
    return _addin("install", HOME)


def uninstall() -> int:
    _wait_until_unused()
    if status := _addin("uninstall", Path(__file__).parent):
        return status
    _set_on_path(False)
    with suppress(FileNotFoundError):
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, IN_APPS)
    shutil.rmtree(user_cache_path("keelplan", appauthor=False), ignore_errors=True)
    return 0


def _wait_until_unused() -> None:
    """Windows lets nobody replace or remove a program that is running."""
    others = (each for each in psutil.process_iter() if each.pid != os.getpid())
    if psutil.wait_procs([each for each in others if _is_ours(each)], PATIENCE)[1]:
        sys.exit(f"keelplan is running. {QUIT}")


def _is_ours(process: psutil.Process) -> bool:
    try:
        return Path(process.exe()).is_relative_to(HOME)
    except (OSError, psutil.Error):  # the system's own processes do not say
        return False


def _addin(command: str, program: Path) -> int:
    python = program / "python" / "python.exe"
    return subprocess.run([python, "-m", "keelplan", "addin", command]).returncode


def _copy_home(source: Path) -> None:
    """An earlier version stays whole until this one is."""
    new, old = HOME.with_suffix(".new"), HOME.with_suffix(".old")
    try:
        shutil.rmtree(old, ignore_errors=True)
        # Contents only, which leaves behind the mark that Windows puts on downloads.
        for folder, _, names in os.walk(source, onerror=_raise):
            (copy := new / Path(folder).relative_to(source)).mkdir(parents=True, exist_ok=True)
            for name in names:
                (copy / name).write_bytes(Path(folder, name).read_bytes())
        if HOME.exists():
            patiently(lambda: HOME.rename(old))
        patiently(lambda: new.rename(HOME))
    finally:
        if old.exists() and not HOME.exists():
            old.rename(HOME)
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _raise(error: OSError) -> None:
    raise error


def _set_on_path(present: bool) -> None:
    ours = HOME / "bin"
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path, kind = "", winreg.REG_EXPAND_SZ
        others = [entry for entry in path.split(";") if entry and Path(entry) != ours]
        winreg.SetValueEx(key, "Path", 0, kind, ";".join([str(ours)] * present + others))
    # Explorer then passes the new value to the programs that it starts.
    ctypes.windll.user32.SendMessageTimeoutW(
        _ALL_WINDOWS, _SETTING_CHANGED, None, "Environment", _SKIP_HUNG, _MILLISECONDS, None
    )


def _list_in_apps() -> None:
    entry = {
        "DisplayName": "keelplan",
        "DisplayVersion": version("keelplan"),
        "InstallLocation": str(HOME),
        "UninstallString": f'"{os.environ["COMSPEC"]}" /D /C ""{HOME / "Uninstall.cmd"}""',
    }
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, IN_APPS) as key:
        for name, value in entry.items():
            winreg.SetValueEx(key, name, 0, winreg.REG_SZ, value)


if __name__ == "__main__":
    try:
        sys.exit({"install": install, "uninstall": uninstall}[sys.argv[1]]())
    except OSError as error:
        sys.exit(str(machine_fault(error) or f"{error}\n{QUIT}"))
