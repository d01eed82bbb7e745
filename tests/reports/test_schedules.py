import json
import plistlib
import re
import subprocess
from datetime import time
from pathlib import PurePosixPath, PureWindowsPath

from keelplan._reports.schedules import Scheduler, daily_entry
from support.needs import program

AWKWARD = PurePosixPath("""/srv/Ann's "plans" & 100% $HOME/report.toml""")
ARGUMENTS = ["-P", "-m", "keelplan", "report", str(AWKWARD)]


def test_the_cron_line_passes_an_awkward_path_whole(tmp_path):
    echo = tmp_path / "my python"
    echo.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    echo.chmod(0o755)
    line = daily_entry(Scheduler.cron, AWKWARD, time(6, 30), python=str(echo)).splitlines()[-1]
    assert line.startswith("30 6 * * * ")
    assert not re.search(r"(?<!\\)%", line)
    command = line.removeprefix("30 6 * * * ").replace("\\%", "%")
    shell = subprocess.run([program("sh"), "-c", command], capture_output=True, text=True)
    assert shell.stdout.splitlines() == ARGUMENTS


def test_the_systemd_unit_escapes_quotes_and_specifiers():
    entry = daily_entry(Scheduler.systemd, AWKWARD, time(6, 30), python="/my env/python")
    words = re.findall(r'"(?:\\.|[^"])*"', re.search("ExecStart=(.*)", entry)[1])
    assert "100%% " in entry
    assert [json.loads(word).replace("%%", "%") for word in words] == [
        ":/my env/python",
        *ARGUMENTS,
    ]
    assert "OnCalendar=*-*-* 06:30:00" in entry
    assert "loginctl enable-linger" in entry


def test_the_launchd_entry_is_a_property_list():
    entry = daily_entry(Scheduler.launchd, AWKWARD, time(6, 30), "tcp://localhost:8786", "/python")
    agent = plistlib.loads(entry.encode())
    assert agent["ProgramArguments"] == ["/python", *ARGUMENTS, "--cluster", "tcp://localhost:8786"]
    assert agent["StartCalendarInterval"] == {"Hour": 6, "Minute": 30}
    assert agent["StandardErrorPath"].endswith(f"{agent['Label']}.log")


def test_the_windows_entry_quotes_for_powershell_and_for_the_program():
    config = PureWindowsPath(r"D:\Ann's R&D\report.toml")
    entry = daily_entry(Scheduler.windows, config, time(6), python=r"C:\Program Files\python.exe")
    assert r"""-Execute ('"C:\Program Files\python.exe"') """ in entry
    assert r"""-Argument ('-P -m keelplan report "D:\Ann''s R&D\report.toml"')""" in entry


def test_the_windows_entry_spells_other_letters_in_ascii():
    entry = daily_entry(Scheduler.windows, PureWindowsPath("D:/Łó’𠮷.toml"), time(6), python="py")
    spelled = " + '' + ".join(f"[char]0x{n}" for n in ("0141", "00f3", "2019", "d842", "dfb7"))
    assert entry.isascii()
    assert f"('-P -m keelplan report D:\\' + {spelled} + '.toml')" in entry


def test_the_windows_entry_keeps_local_time_and_goes_on_when_unplugged():
    entry = daily_entry(Scheduler.windows, PureWindowsPath("D:/report.toml"), time(6, 30))
    assert "StartBoundary = ([datetime]'06:30').ToString('s')" in entry  # no zone, unlike 'u'
    assert "-DontStopIfGoingOnBatteries" in entry


def test_the_windows_entry_can_be_pasted_again_to_change_the_time():
    config = PureWindowsPath("D:/report.toml")
    first, again = (daily_entry(Scheduler.windows, config, time(hour)) for hour in (6, 7))
    assert first.splitlines()[-1] == again.splitlines()[-1]
    assert re.fullmatch(r"Register-ScheduledTask .* -Force", again.splitlines()[-1])
