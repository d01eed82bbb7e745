"""Running a function in a short-lived process, so that Java never enters the caller's.

A JVM cannot restart, keeps its memory, and hangs a forked child that calls it.
"""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar, cast

from keelplan._plan.problems import InputError
from keelplan.solver.runtime.cache_folder import cache_folders
from keelplan.solver.runtime.processes import start_python, wait_for_end

from ..source.source_file import Format, Source
from . import java, java_failures, jvm
from .code_page import scratch_parent

_P = ParamSpec("_P")
_T = TypeVar("_T")
_SHORT_JOB_SECONDS = 1


def call(function: Callable[_P, _T], *args: _P.args, **kwargs: _P.kwargs) -> _T:
    """What the function returns or raises in a process of its own. Safe from any thread."""
    # Not multiprocessing: its daemon workers may have no children, and it imports __main__ again.
    # It has a session of its own, since what Ctrl-C means is for the caller to decide.
    how: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with tempfile.TemporaryDirectory(
        prefix="keelplan-", dir=scratch_parent(), ignore_cleanup_errors=True
    ) as scratch:
        how["env"] = _environment(function.__name__, args, scratch)
        with start_python(__name__, str(os.getpid()), start_new_session=True, **how) as child:
            try:
                output, errors = child.communicate(pickle.dumps((function, args, kwargs)))
            finally:
                child.kill()
    printed = errors.decode(errors="replace")
    if child.returncode != 0 and "Traceback (most recent call last)" in printed:
        raise RuntimeError(printed.strip().splitlines()[-1])
    if child.returncode != 0:
        raise java_failures.stopped(child.returncode, printed)
    answer = pickle.loads(output)
    if isinstance(answer, jvm.StartError):
        raise java_failures.not_started(f"{printed}\n{answer}")
    if isinstance(answer, Exception):
        raise answer
    return cast(_T, answer)


def check_java() -> str:
    """The version of the Java that reads project files. Raises InputError if it does not start."""
    return call(_java_version)


def _java_version() -> str:
    java.mpxj("ProjectFile")
    return str(java.load("java.lang.System").getProperty("java.version"))


def _environment(job: str, args: Sequence[object], scratch: str) -> dict[str, str]:
    """The process ends without tidying up, so its temporary files go where the caller does that."""
    environment = os.environ | dict.fromkeys(("TMPDIR", "TMP", "TEMP"), scratch)
    environment["MALLOC_ARENA_MAX"] = "2"  # Or each of Java's threads reserves 64 MB on Linux.
    if environment.get("LC_ALL") in ("C", "POSIX"):  # Java could not spell the names of folders.
        environment["LC_ALL"] = "C.UTF-8"
    formats = [arg.format for arg in args if isinstance(arg, Source)]
    environment[jvm.FEW_JARS_VARIABLE] = "" if Format.OTHER in formats else "yes"
    folder = cache_folders()[0].absolute()  # If it is read-only, its archives are still used.
    if job != _java_version.__name__:
        name = "-".join(["java", job.strip("_"), *(each.name.lower() for each in formats)])
        environment[jvm.ARCHIVE_VARIABLE] = str(folder / name)
    return environment


def _serve(parent: int) -> None:
    gc.disable()  # Nearly all that is made is part of the answer.
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # Whatever Java prints must stay out of the answer.
        function, args, kwargs = pickle.load(sys.stdin.buffer)
        try:
            answer = function(*args, **kwargs)
        except (InputError, jvm.StartError, MemoryError) as error:
            answer = error
        except Exception as error:
            answer = _portable(error)
        pickle.dump(answer, answers)
    jvm.finish(succeeded=not isinstance(answer, Exception))
    os._exit(0)  # Shutting the JVM down in good order only takes time.


def _portable(error: Exception) -> Exception:
    """A fault of ours as one line, since a Java exception cannot leave its process."""
    if type(error).__name__.endswith("OutOfMemoryError"):
        return MemoryError(f"Java said: {error}")
    place = traceback.extract_tb(error.__traceback__)[-1]
    what = str(error).partition("\n")[0]
    return RuntimeError(f"{type(error).__name__} in {place.name}, line {place.lineno}: {what}")


def _end_with(parent: int) -> None:
    time.sleep(_SHORT_JOB_SECONDS)  # Watching needs an import that a short job can do without.
    wait_for_end(parent)
    os._exit(1)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
