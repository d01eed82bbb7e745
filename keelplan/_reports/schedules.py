"""The entry that makes each system's scheduler run a report every day."""

import re
import shlex
import subprocess
import sys
import zlib
from datetime import time
from enum import StrEnum
from pathlib import Path, PurePath

from .._plan.problems import refuse

_ON_BATTERY = "-AllowStartIfOnBatteries -DontStopIfGoingOnBatteries"


class Scheduler(StrEnum):
    cron = "cron"
    systemd = "systemd"
    windows = "windows"
    launchd = "launchd"


def daily_entry(
    scheduler: Scheduler,
    config: PurePath,
    at: time,
    cluster: str | None = None,
    python: str = sys.executable,
) -> str:
    """The entry, with how to install it as a comment. `config` is an absolute path."""
    command = [python, "-P", "-m", "keelplan", "report", str(config)]
    command += ["--cluster", cluster] if cluster else []
    if re.search(r"[\x00-\x1f]", "".join(command)):
        raise refuse("bad-path", "A scheduler cannot take a path with a line break. Rename it.")
    # Named after the config's path, so that the entries of two configs do not replace each other.
    name = f"keelplan-report-{zlib.crc32(str(config).encode(errors='replace')):08x}"
    write = {"cron": _cron, "systemd": _systemd, "windows": _windows, "launchd": _launchd}
    return write[scheduler](name, command, at)


def _cron(name: str, command: list[str], at: time) -> str:
    # cron ends the command at a bare %, and some keep the backslash that escapes it. Outside
    # quotes the shell removes that backslash.
    words = ["\\%".join(map(shlex.quote, word.split("%"))) for word in command]
    return f"# {name}: add this with crontab -e\n{at.minute} {at.hour} * * * {' '.join(words)}"


def _systemd(name: str, command: list[str], at: time) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "%": "%%"})
    # The leading colon turns off the expansion of $NAME.
    program, *arguments = (word.translate(escapes) for word in command)
    line = " ".join(f'"{word}"' for word in (f":{program}", *arguments))
    return f"""\
# Save as ~/.config/systemd/user/{name}.service
[Unit]
Description=keelplan report

[Service]
Type=oneshot
ExecStart={line}

# Save as ~/.config/systemd/user/{name}.timer
# and run: systemctl --user enable --now {name}.timer
# and, so that it runs while you are logged out: loginctl enable-linger
[Unit]
Description=keelplan report, daily

[Timer]
OnCalendar=*-*-* {at:%H:%M}:00
Persistent=true

[Install]
WantedBy=timers.target"""


def _windows(name: str, command: list[str], at: time) -> str:
    """PowerShell, because schtasks cuts a command at 261 characters and mangles apostrophes."""

    def literal(words: list[str]) -> str:
        """In ASCII alone, which survives any console, redirection and editor."""
        units = memoryview(subprocess.list2cmdline(words).replace("'", "''").encode("utf-16"))
        signs = (chr(n) if n < 128 else f"' + [char]{n:#06x} + '" for n in units.cast("H")[1:])
        return f"('{''.join(signs)}')"

    return f"""\
# Paste into PowerShell
$action = New-ScheduledTaskAction -Execute {literal(command[:1])} -Argument {literal(command[1:])}
$trigger = New-ScheduledTaskTrigger -Daily -At {at:%H:%M}
$trigger.StartBoundary = ([datetime]'{at:%H:%M}').ToString('s')  # local time, also in summer
$rules = New-ScheduledTaskSettingsSet -StartWhenAvailable {_ON_BATTERY}
Register-ScheduledTask -TaskName {name} -Action $action -Trigger $trigger -Settings $rules -Force"""


def _launchd(name: str, command: list[str], at: time) -> str:
    import plistlib

    when = {"Hour": at.hour, "Minute": at.minute}
    log = str(Path.home() / f"Library/Logs/{name}.log")
    agent = {"Label": name, "ProgramArguments": command, "StartCalendarInterval": when}
    agent |= {"StandardOutPath": log, "StandardErrorPath": log}
    path = f"~/Library/LaunchAgents/{name}.plist"
    return f"""\
{plistlib.dumps(agent).decode()}<!-- Save as {path} and run: launchctl load {path}
macOS may bar it from Documents, Desktop, Downloads and cloud drives. Keep the config, plans and
reports elsewhere, or give this Python Full Disk Access under Privacy & Security. -->"""
