"""Kernels take Python's values, and their machine code is kept, found and forgotten."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from keelplan.solver.runtime import cache_folder as caching
from keelplan.solver.runtime.jit import inline, inner, kernel
from keelplan.solver.runtime.native import store
from keelplan.solver.runtime.native.fingerprints import fingerprint
from keelplan.solver.runtime.native.processor import recent_x64
from support.needs import ordinary_python

DAY = 24 * 60 * 60
SAMPLE = """
from keelplan.solver.runtime.jit import inline, kernel

STEP = 2
UNUSED = 0

@inline
def helper(number):
    return number + STEP

@kernel
def answer():
    return helper(5)
"""
USE = "import sys, sample; print(sample.answer(), 'numba' in sys.modules)"


class Crate(NamedTuple):
    table: np.ndarray
    factor: float
    rows: np.ndarray


@kernel
def weighed(crate, column, negated):
    total = 0.0
    for row in range(crate.table.shape[0]):
        total += crate.factor * crate.table[row, column]
    crate.rows[-1].units += 1
    return -total if negated else total, crate.table.size, total > 5


class Load(NamedTuple):
    top: Crate
    count: int
    below: tuple[Crate, ...]


@inner
def poured(source, target):
    for column in range(source.table.shape[1]):
        target.table[0, column] += source.factor * source.table[0, column]


@inline
def crate_at(load, level):
    return load.below[level - 1] if level else load.top


@kernel
def poured_down(load):
    for level in range(load.count):
        poured(crate_at(load, level), crate_at(load, level + 1))
    poured(load.top, load.top)
    return load.top.table[0, 0]


@kernel
def refusing(number):
    if number < 0:
        raise ValueError("negative")


@pytest.fixture
def own_compiler(monkeypatch):
    monkeypatch.setenv("KEELPLAN_COMPILER", "own")


def python(code, **environment):
    command = [sys.executable, "-P", "-B", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_a_kernel_reads_each_kind_and_layout_of_argument():
    rows = np.zeros(2, np.dtype([("flag", bool), ("units", np.int64)], align=True))
    table = np.array([[1, 2, 3], [4, 5, 6]])
    assert weighed(Crate(table, 0.5, rows), 1, False) == (3.5, 6, False)
    assert weighed(Crate(table.T, 2, rows), np.int32(1), np.True_) == (-30, 6, True)
    assert weighed(Crate(table.astype(np.float32)[:, ::2], 1.0, rows), 1, False) == (9, 4, True)
    assert rows["units"].tolist() == [0, 3]


def test_named_tuples_nest_and_may_share_their_arrays():
    crates = [Crate(np.array([[1.0, 2.0]]), factor, np.zeros(0)) for factor in (2.0, 10.0, 0.0)]
    assert poured_down(Load(crates[0], 2, tuple(crates[1:]))) == 3
    assert [crate.table.tolist() for crate in crates] == [[[3, 6]], [[3, 6]], [[31, 62]]]


def test_errors_reach_python():
    assert refusing(1) is None
    with pytest.raises((RuntimeError, ValueError), match=r"refusing|negative"):
        refusing(-1)
    with pytest.raises(TypeError, match="arrays, numbers and tuples"):
        refusing([1])


@pytest.mark.parametrize(
    ("old", "new", "recompiles"),
    [
        ("STEP = 2", "STEP = 3", True),
        ("STEP = 2", "STEP = 2.0", True),
        ("number + STEP", "number - STEP", True),
        ("helper(5)", "helper(6)", True),
        ("@inline", "@kernel", True),
        ("UNUSED = 0", "UNUSED = 1\n# a remark", False),
    ],
)
def test_an_edit_recompiles_just_the_kernels_that_it_can_change(old, new, recompiles):
    before, after = {"__name__": "sample"}, {"__name__": "sample"}
    exec(SAMPLE, before)
    exec(SAMPLE.replace(old, new), after)
    assert (fingerprint(before["answer"]) != fingerprint(after["answer"])) == recompiles


@pytest.mark.usefixtures("own_compiler")
def test_a_stored_kernel_runs_without_numba_and_a_damaged_one_is_compiled_again(tmp_path):
    ordinary_python()
    (install := tmp_path / "install").mkdir()
    (install / "sample.py").write_text(SAMPLE)
    places = {"PYTHONPATH": str(install), "KEELPLAN_CACHE": str(tmp_path / "cache")}
    assert [python(USE, **places) for _ in range(2)] == ["7 True", "7 False"]
    [stored] = (tmp_path / "cache").glob("*/*")
    stored.write_bytes(stored.read_bytes()[:-100])
    assert python(USE, **places) == "7 True"
    assert [path.name for path in install.iterdir()] == ["sample.py"]


@pytest.mark.skipif(recent_x64() is None, reason="needs a recent x64 processor")
@pytest.mark.usefixtures("own_compiler")
def test_shipped_kernels_are_found_in_any_folder_but_not_used_on_an_old_processor(
    tmp_path, monkeypatch
):
    def answer():
        exec(SAMPLE, sample := {"__name__": "sample"})
        return sample["answer"]()

    monkeypatch.setattr(store, "cache_folders", lambda: [tmp_path / "cache"])
    monkeypatch.setattr(store, "USED", set())
    with monkeypatch.context() as building:
        building.setattr(store, "SHIPPED", tmp_path / "built")
        building.setenv(store.SHIPPING, "1")
        answer()
    monkeypatch.setattr(store, "SHIPPED", (tmp_path / "built").rename(tmp_path / "unpacked"))
    assert answer() == 7
    assert not (tmp_path / "cache").exists()
    monkeypatch.setattr(store, "recent_x64", lambda: None)
    assert answer() == 7
    assert len(list((tmp_path / "cache").iterdir())) == 1


def test_a_program_can_use_numba_beside_us(tmp_path, monkeypatch):
    import numba

    def larger(values):
        return max(values[0] ** values[1], values.sum())

    monkeypatch.setattr(store, "cache_folders", lambda: [tmp_path])
    whole, broken = np.array([2, 5]), np.array([2.0, 5.0])
    assert [kernel(larger)(whole), numba.njit(larger)(whole)] == [32, 32]
    assert [numba.njit(larger)(broken), kernel(larger)(broken)] == [32, 32]


def test_only_what_no_version_has_used_for_a_month_is_pruned(tmp_path, monkeypatch):
    (folder := tmp_path / "compiled").mkdir()
    monkeypatch.setattr(caching, "cache_folder", lambda: folder)
    files = {folder / "stale": 40, folder / "used": 40, folder / "recent": 20}
    folders = {
        "compiled/numba's": 40,
        "py11-numba0.62.1": 40,
        "py11-numba0.68.1": 2,
        "the user's": 400,
    }
    for path, days in (files | {tmp_path / name: days for name, days in folders.items()}).items():
        path.touch() if path in files else path.mkdir()
        os.utime(path, (time.time() - days * DAY,) * 2)
    store.read(folder / "used")
    caching.prune()
    left = {path.name for path in tmp_path.rglob("*")}
    assert left == {"compiled", "used", "recent", "py11-numba0.68.1", "the user's"}


def test_a_cache_folder_that_cannot_be_made_gives_way_to_a_temporary_one(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("KEELPLAN_CACHE", str(tmp_path / "file"))
    monkeypatch.setenv("KEELPLAN_TEMPORARY_CACHE", "")
    assert (folder := caching.cache_folder.__wrapped__()).is_dir()
    assert caching.cache_folder.__wrapped__() == folder  # as a worker would ask


def test_threads_that_ask_at_once_all_get_the_lasting_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("KEELPLAN_CACHE", str(tmp_path))
    together, touch = threading.Barrier(2), Path.touch
    monkeypatch.setattr(Path, "touch", lambda path: (touch(path), together.wait(10)))
    with ThreadPoolExecutor(2) as pool:
        asked = [pool.submit(caching.cache_folder.__wrapped__) for _ in range(2)]
    assert [each.result().parent for each in asked] == [tmp_path, tmp_path]
