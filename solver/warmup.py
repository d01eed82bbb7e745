"""Compiles kernels before they are needed, so that no time limit pays for it.

A new kernel must be called by one of the `BATCHES`, and `batches_for` must name that batch for
each run that calls the kernel. The tests check both.
"""

import gc
import os
import sys
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path

from .model.instance import Activity, Instance, Link, Mode, ProjectGoal, Renewable
from .model.options import Options
from .runtime.control import Control, Progress
from .runtime.native.batches import (
    Batch,
    compile_batch,
    compile_batches,
    missing,
    ship,
    start_workers,
)

_MODES = Mode(4, ((0, 2),)), Mode(6, ((0, 1),))
_CREW = Renewable("", ((0, 3),))
_CROWDED = Instance((Activity("", _MODES[::-1]),) * 4, (Link(0, 1),), (_CREW,))
_EASY = Instance((Activity("", _MODES),), renewables=(_CREW,))
"""Its baseline is proven at once, so it needs none of the tuned search's kernels."""
_QUICK = Options(runs=10, cycles=1)


def compile_kernels(
    progress: Progress = Control.progress, only: Collection[str] | None = None
) -> None:
    """Compile every kernel, or `only` some batches. It costs nothing once they are stored."""
    wanted = {name: batch for name, batch in BATCHES.items() if only is None or name in only}
    compile_batches(__name__, wanted, progress)


def begin_compiling() -> None:
    """Start on the kernels that nearly every run needs, and return at once."""
    start_workers(__name__, missing(["simulation", "stability", "explanations"]), most=1)


def batches_for(instance: Instance, options: Options) -> set[str]:
    """The batches that solving needs."""
    from .baseline.tuned.plain_decoding import is_plain
    from .model.coarsening import coarsened
    from .scheduling.network import pack

    if options.stop_after == "unlevelled":
        return set()
    network = pack(instance if options.idle_step is None else coarsened(instance)[0])
    plain = len(network.activities) and is_plain(network)
    needed = {"simulation", "explanations", "plain_search" if plain else "general_search"}
    if instance.projects:
        needed = {"simulation", "explanations", "portfolio"}
    if len(network.maximal):
        needed.add("maximal_lags")
    if options.search == "paper":
        needed.add("paper")
    if options.stop_after == "robust":
        needed |= {"stability", options.objective}
    return needed


def ship_kernels() -> Path:
    """Compile every kernel for any recent x64 processor, into the package. Returns the folder."""
    return ship(__name__, BATCHES)


def _solve(instance: Instance, options: Options) -> None:
    from .stages import solve

    solve(instance, options, Control())


def _simulate() -> None:
    """Without decoding, so that another worker can translate the decoder meanwhile."""
    from .scheduling.decoding import new_schedule
    from .scheduling.network import pack
    from .simulation.forecast import Forecaster

    network = pack(_EASY)
    schedule = new_schedule(network.topological, 0 * network.topological)
    schedule.finishes[:] = _MODES[0].duration
    Forecaster(_EASY, network, schedule, _QUICK).forecast(schedule, Control())


def _robust(options: Options) -> None:
    from .each_stage import Stages
    from .scheduling.decoding import decoded

    stages = Stages(_CROWDED, options)
    order = stages.network.topological
    if baseline := decoded(stages.network, order, 0 * order):
        stages.robust(baseline, 2 * baseline.makespan, Control())


def _search(release: int) -> None:
    from .baseline.tuned.baseline import search_briefly

    search_briefly(Instance((Activity("", _MODES, release=release),) * 3, renewables=(_CREW,)))


def _maximal_lags() -> None:
    from .baseline.maximal_lags.warmup import run_kernels

    run_kernels()


def _staffing() -> None:
    from .staffing.warmup import run_kernels

    run_kernels()


def _portfolio() -> None:
    from .baseline.portfolio.baseline import search_briefly

    work = (Activity("", _MODES, project=project) for project in (0, 0, 1, 1))
    ends = (Activity("", (Mode(0),), due=0, auxiliary=True, project=each) for each in (0, 1))
    links = tuple(Link(index, 4 + index // 2) for index in range(4))
    goals = ProjectGoal(4), ProjectGoal(5)
    search_briefly(Instance((*work, *ends), links, (_CREW,), projects=goals))


def _paper() -> None:
    _solve(_CROWDED, replace(_QUICK, search="paper", objective="slack"))


BATCHES: dict[str, Batch] = {
    "simulation": _simulate,
    "general_search": partial(_search, release=1),
    "plain_search": partial(_search, release=0),
    "stability": partial(_robust, _QUICK),
    "explanations": partial(_solve, _EASY, replace(_QUICK, stop_after="deadline")),
    "slack": partial(_solve, _EASY, replace(_QUICK, objective="slack")),
    "maximal_lags": _maximal_lags,
    "staffing": _staffing,
    "paper": _paper,
    "portfolio": _portfolio,
}
"""Those that share no code come first, so that no two workers compile the same kernel."""

if __name__ == "__main__":
    gc.disable()  # the compiler's objects are many, and this process is short
    for each in sys.argv[1:]:
        compile_batch(each, BATCHES[each], wait=False)
    os._exit(0)
