import json
import os
import signal
import subprocess
import sys

import pytest

import keelplan as api
from keelplan._cli import main, terminal
from support.command import keelplan, small_plan


@pytest.fixture
def call(monkeypatch, capsys, tmp_path):
    """Run a command in this process, in a scratch folder. Gives the status and both streams."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("KEELPLAN_DEBUG", raising=False)
    small_plan(tmp_path / "tower.csv")

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["keelplan", *arguments])
        with pytest.raises(SystemExit) as stop:
            main.main()
        return stop.value.code, *capsys.readouterr()

    return call


def test_run_writes_a_workbook_beside_the_plan_and_gives_the_three_dates(call, tmp_path):
    status, out, errors = call("run", "tower.csv", "--start", "2027-03-01")
    assert status == 0
    assert (tmp_path / "tower-result.xlsx").exists()
    assert "Your plan says   Tue 9 Mar 2027" in out and "ends on Thu 11 Mar 2027" in out
    assert "Work to" in out and "Promise" in out
    assert "Warning" in errors and "Warning" not in out


def test_stages_that_were_not_run_are_absent(call, tmp_path):
    call("run", "tower.csv", "-o", "a.json", "--stop-after", "deadline")
    result = json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert "buffered" in result and "robust" not in result


def test_a_percentile_deadline_is_met_that_often_by_the_baseline(call, tmp_path):
    small_plan(tmp_path / "tower.csv", erect=200)
    call("run", "tower.csv", "-o", "a.json", "--deadline", "P80")
    result = json.loads((tmp_path / "a.json").read_text("utf-8"))
    forecast = result["baseline"]["forecast"]
    assert forecast["p80"] <= result["deadline"] < forecast["p80"] + 1
    assert 0.8 <= forecast["chance"] < 0.83


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["run", "nowhere.mpp"], 1, "does not exist"),
        (["run", "tower.csv", "-o", "a.mpp"], 1, "a.xml"),
        (["run", "tower.csv", "-o", "a.pdf"], 1, ".xlsx"),
        (["run", "tower.csv", "-o", "no/a.json"], 1, "folder"),
        (["run", "tower.csv", "--deadline", "3"], 1, "9"),
        (["run", "tower.csv", "--no-level", "Crow"], 1, "Crew"),
        (["run", "tower.csv", "--correlation", "2"], 2, "from 0 to 1"),
        (["run", "tower.csv", "--colour"], 2, "--colour"),
        (["run"], 2, "FILE"),
    ],
)
def test_each_failure_has_its_status_and_a_message(call, tmp_path, arguments, status, words):
    found, _, errors = call(*arguments)
    assert (found, words in errors, "Traceback" in errors) == (status, True, False)
    assert [path.name for path in tmp_path.iterdir()] == ["tower.csv"]


def test_our_own_fault_is_status_3_without_a_traceback(call, monkeypatch):
    monkeypatch.setattr(api, "compute", lambda *_, **__: 1 / 0)
    status, _, errors = call("run", "tower.csv")
    assert (status, "ZeroDivisionError" in errors, "Traceback" in errors) == (3, True, False)


def test_neither_the_input_nor_an_edited_workbook_is_replaced(call, tmp_path):
    assert call("convert", "tower.csv", "tower.xlsx")[0] == 0
    before = (tmp_path / "tower.xlsx").read_bytes()
    assert "is the input" in call("run", "tower.xlsx", "-o", "./tower.xlsx")[2]
    assert "--force" in call("convert", "tower.csv", "tower.xlsx")[2]
    assert "--force" in call("template", "tower.xlsx")[2]
    assert (tmp_path / "tower.xlsx").read_bytes() == before
    assert call("template", "tower.xlsx", "--force")[0] == 0


def test_an_output_that_is_open_in_excel_is_refused(call, tmp_path, monkeypatch):
    (tmp_path / "a.xlsx").write_text("old")

    def locked(*_):
        raise PermissionError(13, "The file is in use by another process")

    monkeypatch.setattr(os, "replace", locked)
    status, _, errors = call("run", "tower.csv", "-o", "a.xlsx", "--stop-after", "baseline")
    assert (status, "open in Excel" in errors) == (1, True)
    assert (tmp_path / "a.xlsx").read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.xlsx", "tower.csv"]


def test_control_characters_and_markup_in_a_name_stay_text(call, tmp_path):
    (tmp_path / "odd.csv").write_text("ID,Name,Duration\n1,[bold]<b>\x1b[2J,soon\n2,B,1\n")
    errors = call("check", "odd.csv")[2]
    assert "[bold]<b>" in errors and "\x1b" not in errors


def test_the_first_interrupt_cancels_and_the_second_stops():
    with terminal.cancel_on_interrupt() as cancelled:
        assert not cancelled()
        signal.raise_signal(signal.SIGINT)
        assert cancelled()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-P", "-X", "importtime", "-m", "keelplan", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "addin" in done.stdout and "typer" in loaded
    assert not loaded & {"numpy", "numba", "ortools", "jpype", "xlwings", "xlsxwriter"}


def test_the_version_is_shown(call):
    assert call("--version")[1].startswith("keelplan 0.")


@pytest.mark.parametrize(
    ("words", "expected"), [("keelplan ru", "run"), ("keelplan run a --search p", "paper")]
)
def test_the_shell_completes_commands_and_choices(words, expected):
    asked = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    done = keelplan(env=os.environ | asked | {"_KEELPLAN_COMPLETE": "complete_bash"})
    assert done.stdout.split() == [expected]


def test_a_half_day_idle_step_lets_robust_tasks_start_after_lunch(call, tmp_path):
    call("run", "tower.csv", "-o", "a.json", "--start", "2027-03-01", "--idle-step", "0.5")
    tasks = json.loads((tmp_path / "a.json").read_text("utf-8"))["robust"]["tasks"]
    assert {task["start_date"][-5:] for task in tasks} == {"08:00", "13:00"}
