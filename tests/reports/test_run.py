import json
import os
import pickle
import subprocess
import sys
import time
import zipfile

import psutil
import pytest

from keelplan import InputError
from keelplan._reports import run
from keelplan._reports.config import read_config
from keelplan._reports.jobs import File, Job, run_job
from support.command import keelplan, started

# Dies, as if killed, at the given number of file replacements.
KILLED_RUN = """
import os, pickle, sys
from pathlib import Path
from keelplan._reports import run
from keelplan._reports.config import read_config

left, replace = [int(sys.argv[2])], Path.replace
def dying(self, target):
    left[0] -= 1
    return replace(self, target) if left[0] >= 0 else os._exit(9)
Path.replace = dying
run.run_locally = lambda jobs, at_once: [(key, pickle.load(sys.stdin.buffer)) for key in jobs]
run.run_reports(read_config(Path(sys.argv[1])))
"""


def report(office):
    return run.run_reports(read_config(office.config))


def until(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("waited two minutes in vain")


def workers_under(pid):
    try:
        children = psutil.Process(pid).children(recursive=True)
        return [each for each in children if "keelplan._reports.worker" in each.cmdline()]
    except psutil.Error:
        return []


def test_a_broken_plan_fails_alone_and_namesakes_do_not_collide(office):
    office.plan("north/index.csv", erect=4)
    office.plan("south/index.csv", erect=6)
    office.plan("broken.csv", erect="<b>soon")
    office.plan("~$broken.csv")
    done = keelplan("report", office.config)
    assert done.returncode == 1
    assert "3 plans, 1 failed" in done.stderr
    assert (office.makespan("index-2"), office.makespan("index-3")) == (9, 11)
    assert (office.output / "index-2.xlsx").exists() and (office.output / "index-3.html").exists()
    assert "Failed." in office.index() and "&lt;b&gt;soon" in office.index()
    assert "soon" in (office.output / "report.log").read_text("utf-8")

    again = keelplan("report", office.config)
    assert again.returncode == 1
    assert again.stderr.count("unchanged") == 3 and "Running" not in again.stderr


def test_the_index_shows_a_slip_and_a_lost_file_is_made_again_without_news(office):
    office.plan("tower.csv", erect=4)
    office.configure(settings="deadline = 20")
    assert report(office)
    office.configure(settings="deadline = 25")
    assert report(office)
    assert "7 days later" in office.index() and "1 slipped" in office.index()
    (office.output / "tower.xlsx").unlink()
    assert report(office)
    assert (office.output / "tower.xlsx").exists()
    deadlines = [each["deadline"] for each in office.history()["plans/tower.csv"]["reports"]]
    assert deadlines == ["2027-03-26T17:00", "2027-04-02T17:00"]


def test_an_overlong_plan_is_stopped_and_tried_again_next_time(office):
    office.plan("tower.csv")
    office.configure("timeout = 0.01")
    assert not report(office)
    assert "Stopped after 0.01 s" in office.index()
    assert office.history()["plans/tower.csv"]["fingerprint"] == ""


def test_overlapping_runs_take_turns(office):
    office.plan("tower.csv")
    runs = [started("report", office.config) for _ in range(2)]
    logs = "".join(each.communicate(timeout=300)[1] for each in runs)
    assert [each.returncode for each in runs] == [0, 0]
    assert (logs.count(": reported"), logs.count(": unchanged")) == (1, 1)
    assert len(office.history()["plans/tower.csv"]["reports"]) == 1


def test_a_kill_at_each_write_leaves_whole_files_and_the_next_run_completes(office, monkeypatch):
    outcomes = {}
    for erect in (4, 6):
        plan = File("tower.csv", office.plan("tower.csv", erect).read_bytes())
        outcomes[erect] = run_job(Job(plan, None, {"runs": "100", "cycles": "2"}, 300), 1)

    def finish_with(erect):
        office.plan("tower.csv", erect)
        monkeypatch.setattr(
            run, "run_locally", lambda jobs, _: [(k, outcomes[erect]) for k in jobs]
        )
        assert report(office)
        assert office.makespan("tower") == 5 + erect

    for writes in range(6):  # the history, three files, the history again, and the index
        finish_with(4)
        office.plan("tower.csv", 6)
        command = [sys.executable, "-P", "-c", KILLED_RUN, office.config, str(writes)]
        assert subprocess.run(command, input=pickle.dumps(outcomes[6])).returncode == 9
        assert office.makespan("tower") in (9, 11)
        assert zipfile.ZipFile(office.output / "tower.xlsx").testzip() is None
        assert office.index().rstrip().endswith("</html>")
        finish_with(6)
        assert len(office.history()["plans/tower.csv"]["reports"]) == 2 * (writes + 1)
        assert not list(office.output.glob(".keelplan-partial*"))


def test_a_killed_run_leaves_no_worker_and_no_lock(office):
    office.plan("tower.csv")
    office.configure(settings='search = "paper"\n[plans."tower.csv"]\ncycles = 9000000')
    with started("report", office.config) as killed:
        worker = until(lambda: workers_under(killed.pid))[0]
        killed.kill()
    until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    office.configure()
    assert report(office)
    assert office.makespan("tower") == 9


def test_a_job_survives_the_loss_of_its_cluster_worker(office):
    distributed = pytest.importorskip("distributed")
    office.plan("north.csv", erect=4)
    office.plan("south.csv", erect=6)
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        distributed.Client(cluster) as client,
        started("report", office.config, "--cluster", cluster.scheduler_address) as running,
    ):
        pids = list(client.run(os.getpid).values())
        psutil.Process(until(lambda: [pid for pid in pids if workers_under(pid)])[0]).kill()
        log = running.communicate(timeout=300)[1]
    assert running.returncode == 0, log
    assert (office.makespan("north"), office.makespan("south")) == (9, 11)


@pytest.mark.parametrize(
    ("content", "words"), [('{"format": 2}', "Update keelplan"), ('{"form', "Restore it")]
)
def test_a_history_that_cannot_be_read_is_left_alone(office, content, words):
    office.plan("tower.csv")
    office.output.mkdir()
    (office.output / "history.json").write_text(content)
    with pytest.raises(InputError, match=words):
        report(office)
    assert (office.output / "history.json").read_text() == content


def test_a_history_in_format_1_opens_whole(office):
    figures = {
        "reported": "2027-01-04T06:00:00+01:00",
        "name": "Old tower",
        "baseline": "2027-03-11T17:00",
        "deadline": "2027-03-16T17:00",
        "p80": 12.5,
        "chance": 0.9,
        "warnings": 1,
    }
    old = {"stem": "old", "fingerprint": "a", "made_from": "a", "files": {}, "errors": []}
    office.output.mkdir()
    plans = {"plans/old.mpp": old | {"reports": [figures]}}
    (office.output / "history.json").write_text(json.dumps({"format": 1, "plans": plans}))
    (office.folder / "plans").mkdir()
    (office.folder / "plans/empty.csv").touch()
    assert not report(office)
    assert office.history()["plans/old.mpp"] == plans["plans/old.mpp"]
    assert "No longer among the inputs" in office.index()


def test_an_empty_folder_of_plans_keeps_the_last_index(office):
    with pytest.raises(InputError, match="match no plan"):
        report(office)
    assert not (office.output / "index.html").exists()


def test_a_report_holds_a_project_file_for_as_long_as_hold_by_is_set(office):
    office.plan("tower.csv")
    office.configure(settings='hold-by = "links"')
    assert report(office)
    assert "<Alias>Keelplan dates</Alias>" in (office.output / "tower.xml").read_text("utf-8")
    assert "no constraints" in (office.output / "report.log").read_text("utf-8")
    office.configure()
    assert report(office)
    assert not (office.output / "tower.xml").exists()
