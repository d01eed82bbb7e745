"""Our own compiler, plain numba and no compiler give the same, and one steps in for the other."""

import os
import subprocess
import sys

import pytest

from keelplan.solver.runtime.compilers import Compiler, compiler
from support.needs import ordinary_python

SAMPLE = """
from keelplan.solver.runtime.jit import kernel
from steps import stepped

@kernel
def answer():
    return stepped(5)
"""
STEPS = """
from keelplan.solver.runtime.jit import inline

@inline
def stepped(number):
    return number + 2
"""
BATCH = """
import os, sys, sample
from keelplan.solver.runtime.native.batches import compile_batch, compile_batches

def batch():
    if os.environ["KEELPLAN_COMPILER"] == "own":
        os.abort()
    sample.answer()

if __name__ == "__main__":
    compile_batch("only", batch, wait=False)
"""
USE = "import sample; print(sample.answer())"
CHANGED_NUMBA = "import numba.core.codegen as codegen; del codegen.JITCodeLibrary;"
READ_ONLY = "import pathlib; pathlib.Path.touch = lambda *_: open('', 'w');"
SOLVE = """
import sys, numpy
from keelplan.solver.model.instance import Activity, Instance, Link, Mode, Renewable
from keelplan.solver.model.options import Options
from keelplan.solver.runtime.control import Control
from keelplan.solver.stages import solve

modes = [(Mode(3 + k % 5, ((0, 2 + k % 3),)), Mode(8 + k % 4, ((0, 2),))) for k in range({tasks})]
activities, crew = tuple(Activity("", each) for each in modes), Renewable("", ((0, 7),))
for lag in (0, 2):
    instance = Instance(activities, (Link(0, 1, lag=lag), Link(1, 2), Link(3, 4)), (crew,))
    options = Options(runs=20, cycles=1, sources=4, stop_after="{stage}")
    with numpy.printoptions(threshold=sys.maxsize, floatmode="unique"):
        print(solve(instance, options, Control()))
"""


def python(code, **environment):
    command = [sys.executable, "-P", "-B", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    return done.stdout.strip(), done.stderr.strip()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """A folder of modules with one kernel, and an empty cache."""
    ordinary_python()
    (folder := tmp_path / "install").mkdir()
    for name, source in {"sample": SAMPLE, "steps": STEPS, "batch": BATCH}.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("KEELPLAN_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("KEELPLAN_COMPILER")
    return folder


def test_another_compiler_gives_the_same_solutions(monkeypatch):
    """Beside ours it tries Python, which is slow. CI runs it again, beside plain numba."""
    if compiler() is Compiler.OWN:
        code, other = SOLVE.format(tasks=6, stage="deadline"), {"NUMBA_DISABLE_JIT": "1"}
    else:
        code, other = SOLVE.format(tasks=14, stage="robust"), {}
    solutions, errors = python(code, **other)
    assert (solutions.count("Solution("), errors) == (2, "")
    monkeypatch.delenv("NUMBA_BOUNDSCHECK", raising=False)
    assert python(code, KEELPLAN_COMPILER="own") == (solutions, "")


def test_numba_steps_in_with_one_notice_and_sees_an_edit_in_another_file(install):
    answer, notice = python(CHANGED_NUMBA + USE)
    assert (answer, notice.count("\n")) == ("7", 0)
    assert "own compiler does not work" in notice and "JITCodeLibrary" in notice
    (install / "steps.py").write_text(STEPS.replace("+ 2", "+ 3"))
    assert python(CHANGED_NUMBA + USE) == ("8", "")


@pytest.mark.skipif(os.name == "nt", reason="Windows ends an aborted process in its own way")
def test_numba_steps_in_when_ours_crashes_its_process(install):
    code = "from batch import *; compile_batches('batch', {'only': batch}, lambda *_: None);"
    answer, notice = python(code + USE)
    assert (answer, notice.count("\n"), "crashed" in notice) == ("7", 0, True)


def test_a_fault_in_a_kernel_is_not_blamed_on_the_compiler(install):
    (install / "steps.py").write_text(STEPS.replace("+ 2", "+ misspelt"))
    _, errors = python(USE)
    assert "misspelt" in errors and "own compiler" not in errors


def test_without_a_compiler_a_debugger_sees_a_kernels_own_lines(install):
    (install / "steps.py").write_text(STEPS.replace("+ 2", "// 0"))
    _, errors = python(USE, NUMBA_DISABLE_JIT="1")
    assert "return number // 0" in errors and "ZeroDivisionError" in errors


@pytest.mark.parametrize(
    ("chosen", "compiling"), [("own", "native.compiler"), ("numba", "[cache] data saved")]
)
def test_a_filled_cache_is_used_though_it_is_read_only(install, chosen, compiling):
    code = f"{USE}; import sys; print(*sys.modules)"
    how = {"KEELPLAN_COMPILER": chosen, "NUMBA_DEBUG_CACHE": "1"}
    assert compiling in python(code, **how)[0]
    again, errors = python(READ_ONLY + code, **how)
    assert ("7" in again.splitlines(), compiling in again, errors) == (True, False, "")
