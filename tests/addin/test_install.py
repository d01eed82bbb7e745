"""Install, uninstall and doctor, on scratch folders laid out as each system's."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from keelplan import InputError
from keelplan.addin import doctor
from keelplan.addin.cli import app
from keelplan.addin.install import install, uninstall
from keelplan.addin.layout import mac_layout
from keelplan.addin.xlwings_vba import xlwings_version
from support.excel.simulated import scratch_layout

OFFICE = "Library/Group Containers/UBF8T346G9.Office"
FILES = {
    False: {"AppData/Roaming/Microsoft/Excel/XLSTART/keelplan.xlam", ".keelplan/keelplan.conf"},
    True: {
        f"{OFFICE}/User Content.localized/Startup.localized/Excel/keelplan.xlam",
        "Library/Containers/com.microsoft.Excel/Data/keelplan.conf",
        "Library/Application Scripts/com.microsoft.Excel/keelplan.applescript",
    },
}
SECURITY = r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0\Excel\Security"
DEFENDER = (
    r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
    r"\Windows Defender Exploit Guard\ASR\Rules"
)
INTUNE = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender\Policy Manager"
NO_PROGRAMS, NO_CALLS = (
    "D4F940AB-401B-4EFC-AADC-AD5F3C50688A",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b",
)
DISABLED = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0\Excel\Resiliency\DisabledItems"


def files_in(home):
    return {path.relative_to(home).as_posix() for path in home.rglob("*") if path.is_file()}


@pytest.fixture
def python(tmp_path, monkeypatch):
    """A virtual environment as on Windows, whose packages are sound."""
    path = tmp_path / "José's venv/Scripts/python.exe"
    path.parent.mkdir(parents=True)
    path.touch()
    for bits in (32, 64):
        (path.parent.parent / f"xlwings{bits}-{xlwings_version()}.dll").touch()
    monkeypatch.setattr(sys, "executable", str(path))
    monkeypatch.setattr(doctor, "_loading_fault", lambda interpreter, code: None)
    return path


@pytest.fixture
def windows(tmp_path, python):
    install(layout := scratch_layout(tmp_path / "home", mac=False), python)
    return layout


def faults(layout, registry=None):
    findings = doctor.examine(layout, lambda key: (registry or {}).get(key, {}))
    return " ".join(finding.fault for finding in findings if finding.fault)


@pytest.mark.parametrize("mac", [False, True], ids=["Windows", "macOS"])
def test_the_commands_install_check_and_remove_our_files_alone(tmp_path, monkeypatch, mac):
    if mac and not str(tmp_path).isascii():
        pytest.skip("a Mac's install needs a home folder with an ASCII name")
    layout, compiled = scratch_layout(tmp_path, mac), []
    monkeypatch.setattr("keelplan.addin.layout.current_layout", lambda: layout)
    monkeypatch.setattr("keelplan.solver.warmup.compile_kernels", lambda _: compiled.append(True))
    monkeypatch.setattr(doctor, "_loading_fault", lambda interpreter, code: None)
    monkeypatch.setattr(doctor, "_library_fault", lambda interpreter: None)

    assert CliRunner().invoke(app, ["install"]).exit_code == 0
    assert (files_in(tmp_path), compiled) == (FILES[mac], [True])
    assert layout.configured_interpreter() == Path(sys.executable)

    (theirs := layout.addin.with_name("Personal.xlsb")).touch()
    (layout.jobs / "Result.xlsx").touch()
    assert CliRunner().invoke(app, ["uninstall"]).exit_code == 0
    assert files_in(tmp_path) == {theirs.relative_to(tmp_path).as_posix()}

    assert "not installed" in CliRunner().invoke(app, ["uninstall"]).output
    checked = CliRunner().invoke(app, ["doctor"])
    assert checked.exit_code == 1
    assert "keelplan addin install" in checked.output


def test_the_settings_are_written_as_vba_reads_them(windows, python):
    first = windows.config.read_bytes().split(b"\r\n")[0]
    assert first == f'"INTERPRETER_WIN","{python}"'.encode("cp1252")


def test_a_path_that_vba_cannot_read_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match='cannot read "计"'):
        install(scratch_layout(tmp_path, mac=False), Path("计划/python.exe"))
    assert files_in(tmp_path) == set()


def test_a_mac_on_which_excel_never_ran_is_told_to_start_it(tmp_path):
    with pytest.raises(InputError, match="Start Excel once"):
        install(mac_layout(tmp_path), Path(sys.executable))


def test_an_addin_that_excel_holds_open_asks_to_quit_excel(windows, python, monkeypatch):
    def locked(path, *content):
        raise PermissionError(13, "Permission denied", str(path))

    monkeypatch.setattr("keelplan.addin.install.build_addin", bytes)
    monkeypatch.setattr("keelplan.converters.files.held_files.PAUSES", ())
    monkeypatch.setattr(Path, "write_bytes", locked)
    monkeypatch.setattr(Path, "unlink", locked)
    for command in (lambda: install(windows, python), lambda: uninstall(windows)):
        with pytest.raises(InputError, match="Quit Excel"):
            command()


def test_the_doctor_finds_no_fault_in_a_fresh_installation(windows):
    audited = {"asrrules": f"{NO_PROGRAMS}=2|{NO_CALLS}=0"}
    assert faults(windows, {SECURITY: {"requireaddinsig": 0}, INTUNE: audited}) == ""


@pytest.mark.parametrize(
    ("damage", "told"),
    [
        (lambda layout, python: layout.addin.unlink(), "quarantine"),
        (lambda layout, python: layout.addin.write_bytes(b"old"), "another version"),
        (lambda layout, python: Path(f"{layout.addin}:Zone.Identifier").touch(), "Unblock"),
        (lambda layout, python: layout.config.write_text("junk"), "names no Python"),
        (lambda layout, python: python.unlink(), "no longer exists"),
        (lambda layout, python: install(layout, Path(__file__)), "but this is"),
        (lambda layout, python: layout.jobs.rmdir(), "Cannot write in"),
        (lambda layout, python: next(python.parents[1].glob("*64*")).unlink(), "xlwings64"),
    ],
)
def test_the_doctor_names_each_kind_of_damage(windows, python, damage, told):
    damage(windows, python)
    assert told in faults(windows)


@pytest.mark.parametrize(
    ("registry", "told"),
    [
        ({SECURITY: {"requireaddinsig": 1}}, "only signed add-ins"),
        ({DEFENDER: {NO_PROGRAMS.lower(): "1"}}, "from starting programs"),
        ({INTUNE: {"asrrules": f"{NO_CALLS}=2|{NO_PROGRAMS}=1"}}, "from starting programs"),
        ({INTUNE: {"asrrules": f"{NO_CALLS}=1"}}, "from calling Windows"),
        ({DISABLED: {"a1": "c:\\xlstart\\keelplan.xlam".encode("utf-16-le")}}, "Disabled Items"),
    ],
)
def test_the_doctor_names_each_kind_of_blocking_setting(windows, registry, told):
    assert told in faults(windows, registry)


def test_the_doctor_knows_python_from_the_store(windows, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\Python.3.12")
    assert "python.org" in faults(windows)


@pytest.mark.skipif(sys.platform != "linux", reason="xlwings has a backend here")
def test_the_doctor_really_loads_xlwings_or_tools_and_java(tmp_path, monkeypatch):
    (tmp_path / "ortools.py").write_text("raise ImportError('DLL load failed while importing x')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-Xmx1k")
    install(layout := scratch_layout(tmp_path, mac=True), Path(sys.executable))
    layout.script.unlink()
    found = faults(layout)
    assert "xlwings cannot reach Excel" in found
    assert "keelplan.applescript is missing" in found
    assert "C++ runtime is missing" in found
    assert "heap" in found and "InputError" not in found


@pytest.mark.parametrize(("slow_tries", "told"), [(1, ""), (99, "may be busy")])
def test_the_doctor_does_not_take_a_busy_computer_for_a_broken_python(
    tmp_path, monkeypatch, slow_tries, told
):
    tries = iter(range(slow_tries))

    def run(command, **how):
        if next(tries, None) is not None:
            raise subprocess.TimeoutExpired(command, how["timeout"])
        return subprocess.CompletedProcess(command, 0, "", "")

    install(layout := scratch_layout(tmp_path, mac=True), Path(sys.executable))
    monkeypatch.setattr(subprocess, "run", run)
    found = faults(layout)
    assert (bool(found), told in found, "Install Python" in found) == (bool(told), True, False)


def test_the_doctor_points_to_the_newest_log_that_says_something(windows):
    logs = [windows.jobs / name for name in ("z/log.txt", "server.log", "quiet.log")]
    logs[0].parent.mkdir()
    for age, (log, text) in enumerate(zip(logs, ("old", "new", ""), strict=True)):
        log.write_text(text)
        os.utime(log, (age, age))
    assert [hint for hint in doctor.advice(windows) if str(logs[1]) in hint]
