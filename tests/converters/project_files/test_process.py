import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import keelplan
from keelplan._plan.problems import InputError
from keelplan.converters.project_files.bridge import java, process
from support.project_files import crane_plan, saved


def test_a_daemon_worker_reads_a_plan_beside_a_package_that_shadows_ours(tmp_path, monkeypatch):
    path = saved(tmp_path, "plän 计划.xml", crane_plan())
    (tmp_path / "jpype.py").write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    with multiprocessing.get_context("spawn").Pool(1) as daemons:
        assert len(daemons.apply(keelplan.read, (path,)).tasks) == 3


def test_each_call_has_a_process_of_its_own_even_from_threads():
    with ThreadPoolExecutor(2) as threads:
        processes = set(threads.map(process.call, [os.getpid] * 2))
    assert len(processes - {os.getpid()}) == 2


def test_what_is_printed_stays_out_of_the_answer():
    assert process.call(os.write, 1, b"chatter") == 7


def test_a_process_that_dies_gives_a_clear_error():
    with pytest.raises(InputError, match="stopped with status 7"):
        process.call(os._exit, 7)


def test_a_java_exception_arrives_as_one_line():
    with pytest.raises(RuntimeError, match=r"^[^\n]*Duration[^\n]*$"):
        process.call(java.mpxj, "NoSuchDuration")


def test_the_process_ends_when_its_parent_is_killed():
    code = f"import time, {process.__name__} as process; process.call(time.sleep, 600)"
    with subprocess.Popen([sys.executable, "-P", "-c", code]) as parent:
        while not any(child.num_threads() > 1 for child in children(parent)):
            time.sleep(0.05)
        orphans = children(parent)
        parent.kill()
    for _ in range(600):
        if not any(map(running, orphans)):
            return
        time.sleep(0.1)
    for orphan in orphans:
        orphan.kill()
    pytest.fail("the process outlived its parent")


def children(parent):
    assert parent.poll() is None
    return psutil.Process(parent.pid).children(recursive=True)


def running(child):
    try:
        return child.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_reading_process_does_without_numpy_which_loads_as_slowly_as_java():
    reader = "keelplan.converters.project_files.reading.read_project"
    check = f"import sys, {reader}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-P", "-c", check]).returncode == 0
