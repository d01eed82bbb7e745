"""Which durations each risk changes, and by how much for each unit of its impact."""

import zlib
from collections import Counter

import numpy as np

from ..model.instance import Instance
from ..model.solution import Floats
from ..scheduling.network import Records, record_type

_RISK = record_type(
    probability=np.float64,
    key=np.int64,  # the first of its two columns in the table of draws
    first_hit=np.int64,
    end_hit=np.int64,
)
_HIT = record_type(row=np.int64, weight=np.float64)


def risks_and_hits(instance: Instance, remaining: Floats) -> tuple[Records, Records]:
    """A hit is a row of the network's modes, for each of which `remaining` has the work ahead.

    Risks that hit the same share their hits.
    """
    counts = np.array([len(each.modes) for each in instance.activities if instance.risks], np.int64)
    firsts, namesakes = counts.cumsum() - counts, Counter[str]()
    risks, hits, total = [], [np.zeros(0, _HIT)], 0
    stretches: dict[object, tuple[int, int]] = {}
    for risk in instance.risks:
        if (kind := (risk.activities, risk.relative, risk.scales)) not in stretches:
            activities = np.array(risk.activities, np.int64)
            modes = counts[activities]
            own = np.zeros(modes.sum(), _HIT)
            offsets = np.repeat(firsts[activities] - (modes.cumsum() - modes), modes)
            own["row"] = offsets + np.arange(len(own))
            scales = np.repeat(risk.scales, modes) if risk.scales else 1
            own["weight"] = remaining[own["row"]] if risk.relative else scales
            stretches[kind], total = (total, total + len(own)), total + len(own)
            hits.append(own)
        namesakes[risk.name] += 1
        key = 2 * zlib.crc32(ascii((risk.name, namesakes[risk.name])).encode())
        risks.append((risk.probability, key, *stretches[kind]))
    return np.array(risks, _RISK), np.concatenate(hits)


def exposures(risks: Records, hits: Records, counted: Floats) -> Floats:
    """For each risk, the sum of its hits' weights, each times the number `counted` for its mode."""
    sums = np.append(0, (counted[hits["row"]] * hits["weight"]).cumsum())
    return np.asarray(sums[risks["end_hit"]] - sums[risks["first_hit"]])
