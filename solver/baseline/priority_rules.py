"""The paper's 5 mode rules (its Table 1) and 11 priority rules (its Table 2)."""

import numpy as np
from numpy.typing import NDArray

from ..model.solution import Floats, Ints
from ..runtime.jit import kernel
from ..scheduling.critical_path import Passes, critical_path
from ..scheduling.network import Network

MODE_RULES = ("SFM", "LRP", "LPSRD", "LTRU", "LRS")
PRIORITY_RULES = (
    "ACTIM",
    "GCUMRD",
    "MTS",
    "MIS",
    "ROT",
    "WRUP",
    "EFT",
    "LFT",
    "SLK",
    "LNRJ",
    "RSM",
)


class PriorityRules:
    """The rules for one network, with what they share computed once."""

    def __init__(self, network: Network) -> None:
        self._network = network
        counts = network.modes["end_demand"] - network.modes["first_demand"]
        owners = np.repeat(np.arange(len(counts)), counts)
        units = network.demands["units"]
        shares = units / np.maximum(1, network.resources["peak"][network.demands["resource"]])
        self._units = np.bincount(owners, units, len(counts))
        self._share = np.bincount(owners, shares, len(counts))
        self._greatest_share = np.zeros(len(counts))
        np.maximum.at(self._greatest_share, owners, shares)
        self._relatives: Ints | None = None

    def modes(self, rule: str) -> Ints:
        """Each activity's best mode by the rule, among those that fit. Budgets may be exceeded."""
        network = self._network
        duration, use = network.modes["duration"], network.use
        match rule:
            case "SFM":  # shortest feasible mode
                score = duration
            case "LRP":  # least proportion of a renewable
                score = self._greatest_share
            case "LPSRD":  # least product of budget use and duration
                score = use.sum(axis=1, dtype=float) * duration
            case "LTRU":  # least total budget use
                score = use.sum(axis=1)
            case "LRS":  # least sum of the shares of the budgets
                score = (use / np.maximum(1, network.limits)).sum(axis=1)
            case _:
                raise ValueError(f"no mode rule {rule}")
        first, counts = network.activities["first_mode"], network.activities["mode_count"]
        owners = np.repeat(np.arange(len(first)), counts)
        best: Ints = np.lexsort((duration, score, ~network.modes["fits"], owners))[first] - first
        return best

    def priority(self, rule: str, modes: Ints) -> Floats:
        """A priority for each activity, least first: the paper's "max" rules are negated."""
        network, passes = self._network, critical_path(self._network, modes)
        rows = network.activities["first_mode"] + modes
        # A benchmark's dummy takes no time, and ROT divides by time.
        periods = np.maximum(1, network.modes["duration"][rows]) / network.activities["period"]
        successors = network.activities["successors"]
        match rule:
            case "ACTIM":  # most time from the latest start to the end
                priority = passes.late_start - passes.early_finish.max()
            case "GCUMRD":  # greatest demand of the activity and its immediate successors
                units, links = self._units[rows], network.links
                priority = -units - np.bincount(links["source"], units[links["target"]], len(rows))
            case "MTS":  # most successors in all
                priority = -self._related()[1]
            case "MIS":  # most immediate successors
                priority = -successors
            case "ROT":  # greatest share of the resources, over time
                priority = -self._share[rows] / periods
            case "WRUP":  # weighted resource use and precedence
                priority = -0.7 * successors - 0.3 * self._share[rows] / periods
            case "EFT":
                priority = passes.early_finish
            case "LFT":
                priority = passes.late_finish
            case "SLK":
                priority = passes.slack
            case "LNRJ":  # fewest activities with no chain of links to or from it
                priority = len(rows) - 1 - self._related().sum(axis=0)
            case "RSM":
                priority = _delay_to_rivals(passes)
            case _:
                raise ValueError(f"no priority rule {rule}")
        return np.asarray(priority, np.float64)

    def _related(self) -> Ints:
        """Two rows: how many activities precede each one, and how many follow it."""
        if self._relatives is None:
            count = len(self._network.activities)
            self._relatives = np.zeros((2, count), np.int64)
            _count_relatives(self._network, self._relatives, np.zeros(count, np.uint64))
        return self._relatives


def _delay_to_rivals(passes: Passes) -> Floats:
    """The resource scheduling method: max(0, EFT_i - LST_j), for the most urgent rival j.

    The serial scheme has no decision times, so the rivals of i are the other activities that take
    time and have not finished, in the critical-path pass, when i starts.
    """
    count = len(passes.slack)
    late_start = np.where(passes.early_finish > passes.early_start, passes.late_start, np.inf)
    by_finish = np.argsort(passes.early_finish, kind="stable")
    urgent = [((np.inf, -1), (np.inf, -1))]  # the two least latest starts in each tail of by_finish
    for index in by_finish[::-1].tolist():
        least, next_least, _ = sorted([*urgent[-1], (late_start[index], index)])
        urgent.append((least, next_least))
    tails = count - np.searchsorted(passes.early_finish[by_finish], passes.early_start, "right")
    pairs = (urgent[tail] for tail in tails.tolist())
    rival = [pair[pair[0][1] == index][0] for index, pair in enumerate(pairs)]
    delays: Floats = np.maximum(0.0, passes.early_finish - np.array(rival))
    return delays


@kernel
def _count_relatives(network: Network, counts: Ints, reached: NDArray[np.uint64]) -> None:
    """Trace 64 activities at a time through the links, each as one bit, so memory stays linear."""
    for block in range(0, len(reached), 64):
        for direction in range(2):
            for index in range(len(reached)):
                inside = block <= index < block + 64
                reached[index] = (
                    np.uint64(1) << np.uint64(index - block) if inside else np.uint64(0)
                )
            for index in network.topological[:: 1 - 2 * direction]:
                activity, bits = network.activities[index], np.uint64(0)
                if direction == 0:
                    for at in range(activity.first_in, activity.end_in):
                        bits |= reached[network.links[at].source]
                else:
                    for at in range(activity.first_out, activity.end_out):
                        bits |= reached[network.links[network.outgoing[at]].target]
                reached[index] |= bits
                ones = 0
                while bits:  # LLVM turns this loop into one instruction
                    bits &= bits - np.uint64(1)
                    ones += 1
                counts[direction, index] += ones
