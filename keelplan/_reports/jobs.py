"""One plan's report as a job that carries its own bytes, so that any machine can run it."""

import hashlib
import json
import os
import pickle
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import psutil

from keelplan.solver.runtime.processes import start_python

from .history import Figures

EXTENSIONS = (".xlsx", ".html", ".json")
LOOK_AHEAD, CLIENT, RISK_REPORT = "+look-ahead", "+client", "+risk-report"
"""What a handout adds to its report's name. No report's own name holds a plus."""
JOB_FILE, OUTCOME_FILE = "job.pickle", "outcome.pickle"


class File(NamedTuple):
    name: str
    content: bytes


@cache
def own_version() -> str:
    return version("keelplan")


@dataclass(frozen=True)
class Job:
    plan: File
    overlay: File | None
    settings: dict[str, str]
    timeout: float
    last: File | None = None
    """The plan's last report, which it carries on from once it has progress."""
    handout_weeks: int | None = None
    """The length of the look-ahead, or None for no handouts."""
    others: tuple[File, ...] = ()
    """The plans that are scheduled together with it."""
    named: tuple[File, ...] = ()
    """The files that those plans name, and that are to lie beside them."""
    title: str = ""
    """Of a portfolio that the config names."""
    version: str = field(default_factory=own_version)

    def fingerprint(self) -> str:
        """Equal for two jobs that give the same files."""
        weeks = self.handout_weeks
        return self.result_fingerprint() + ("" if weeks is None else f"+{weeks}")

    def result_fingerprint(self) -> str:
        """Equal for two jobs that give the same figures."""
        carried = self.plan, self.overlay, *self.others, *self.named
        files = [hashlib.sha256(each.content).hexdigest() for each in carried if each]
        described = json.dumps([files, self.settings, self.version], sort_keys=True)
        return hashlib.sha256(described.encode()).hexdigest()


@dataclass(frozen=True)
class JobOutcome:
    """Either figures and files, or errors."""

    figures: Figures | None = None
    files: dict[str, bytes] = field(default_factory=dict)
    errors: tuple[str, ...] = ()
    lasting: bool = True
    """The same job would end the same way. Not so after a timeout or a crash."""
    notes: tuple[str, ...] = ()
    """For the log: what the written project file gained, and what it could not hold."""


def passing_failure(message: str) -> JobOutcome:
    return JobOutcome(errors=(message,), lasting=False)


def run_job(job: Job, threads: int) -> JobOutcome:
    """Run the job in a process of its own, which can be stopped, and whose crash harms no other."""
    from keelplan.solver.warmup import compile_kernels

    if job.version != own_version():
        return passing_failure(
            f"The worker has keelplan {own_version()}, not {job.version}. Install the same on all."
        )
    compile_kernels()  # once a machine, and not at the cost of the plan's timeout
    with tempfile.TemporaryDirectory(prefix="keelplan-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / JOB_FILE).write_bytes(pickle.dumps(job))
        command = "keelplan._reports.worker", scratch, str(threads), str(os.getpid())
        with (
            (folder / "log").open("wb") as log,
            start_python(*command, stdin=subprocess.DEVNULL, stdout=log, stderr=log) as worker,
        ):
            try:
                worker.wait(job.timeout)
            except subprocess.TimeoutExpired:
                kill_with_children(worker.pid)
                return passing_failure(
                    f"Stopped after {job.timeout:g} s. Raise timeout in the config, "
                    "or give this plan a time_limit."
                )
        if worker.returncode == 0:
            outcome: JobOutcome = pickle.loads((folder / OUTCOME_FILE).read_bytes())
            return outcome
        (folder / "trial").write_bytes(bytes(2**16))  # a full disk, which left no log, now raises
        last_words = (folder / "log").read_text("utf-8", "replace").strip().rpartition("\n")[2]
        return passing_failure(f"keelplan failed with status {worker.returncode}. {last_words}")


def kill_with_children(pid: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        for each in (*process.children(recursive=True), process):
            with suppress(psutil.Error):
                each.kill()
