"""Random durations. A run's draws depend on the seed, the stream and its number alone.

Each activity gets a standard normal score, part common to the run and part its own (a one-factor
Gaussian copula). A table turns the score into a place between the optimistic and the pessimistic
duration, so every distribution costs the same, and all modes of an activity share their luck.

The common part and each project's pace decide most of a long plan's finish. So each steps round its
distribution by an irrational stride of its own, and any stretch of runs has good and bad projects
in nearly the right proportions.
"""

import math
from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from itertools import count
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..buffers.entropy import estimate_for
from ..model.instance import Instance
from ..model.options import Distribution, Options, Pace
from ..model.solution import Floats, Ints
from ..runtime.jit import inline, inner, kernel
from ..runtime.randomness import Generator, generator, uniform
from ..scheduling.network import Records, Struct, record_type
from .pace import pace_table

NOTHING, UNPLANNED = -1, -2
"""In place of an activity or a risk to spare its overrun: none, or what plans leave out."""
_PEAKS, _SCORES, _NORMALS, _DENSITY_STEPS = 512, 256, 4096, 2048
"""How finely the tables are cut."""
_GREATEST_SCORE = 4.0
_GOLDEN_RATIO = (5**0.5 - 1) / 2
_RUN_STRIDE = 0xD1342543DE82EF95
"""How far apart the generator's states are for one run and the next."""
_RANGE = record_type(
    low=np.float64,
    width=np.float64,
    planned=np.float64,
    done=np.float64,  # of the duration, which lies in the past
    project=np.int32,
    owner=np.int32,  # its activity or, counting on, its risk
    row=np.int32,  # in `places`
)
_RISK = record_type(probability=np.float64, first_hit=np.int64, end_hit=np.int64)
_PROJECT = record_type(
    now=np.float64,  # when its remaining work begins
    stride=np.float64,  # through its row of `paces`, from one run to the next
)


class Stream(IntEnum):
    """Forecasts never see the draws that stage III was fitted to."""

    FORECAST = 501
    SEARCH = 502
    MOVES = 503


class Uncertainty(NamedTuple):
    ranges: Records
    """One for each row of `network.modes`, then one for each risk's impact."""
    risks: Records
    hits: Ints
    """The modes of the activities that the risks hit."""
    places: Floats
    """From 0 (optimistic) to 1, by a range's `row` and by score."""
    normals: Floats
    projects: Records
    paces: Floats
    """A row for each project, at evenly spaced chances."""
    keeps_starts: bool
    """Whether work waits for its planned start."""
    correlation: float
    seed: Generator


def uncertainty_of(instance: Instance, options: Options, stream: Stream) -> Uncertainty:
    estimates = [
        estimate_for(activity, mode, options.spread)
        for activity in instance.activities
        for mode in range(len(activity.modes))
    ] + [risk.impact for risk in instance.risks]
    low, likely, high = np.array(estimates, np.float64).reshape(-1, 3).round(9).T
    ranges = np.zeros(len(low), _RANGE)
    ranges["low"], ranges["width"] = low, high - low
    peaks = np.clip((likely - low) / np.maximum(high - low, 1e-9), 0, 1)
    peaks, ranges["row"] = np.unique((peaks * _PEAKS).round() / _PEAKS, return_inverse=True)
    places = [_places(options.distribution, peak) for peak in peaks]
    durations = [mode.duration for activity in instance.activities for mode in activity.modes]
    counts = [len(activity.modes) for activity in instance.activities] + [1] * len(instance.risks)
    ranges["planned"][: len(durations)] = durations
    owners = [activity for activity in instance.activities for _ in activity.modes]
    ranges["project"][: len(durations)] = [activity.project for activity in owners]
    ranges["done"][: len(durations)] = [
        mode.done for activity in instance.activities for mode in activity.modes
    ]
    paces = options.paces or [Pace(options.status.now)] * (ranges["project"].max(initial=0) + 1)
    ranges["owner"] = np.repeat(np.arange(len(counts)), counts)
    ends = np.cumsum(counts).tolist()
    hits: list[int] = []
    risks = []
    for risk in instance.risks:
        rows = [row for hit in risk.activities for row in range(ends[hit] - counts[hit], ends[hit])]
        risks.append((risk.probability, len(hits), len(hits) + len(rows)))
        hits += rows
    return Uncertainty(
        ranges,
        np.array(risks, _RISK),
        np.array(hits, np.int64),
        np.array(places).reshape(-1, _SCORES + 2),
        _normals(),
        np.array(list(zip((each.now for each in paces), _strides(), strict=False)), _PROJECT),
        np.array(list(map(pace_table, paces))),
        options.starts == "planned" or stream is not Stream.FORECAST,
        float(options.correlation),
        generator(options.seed, stream),
    )


def _strides() -> Iterator[float]:
    """The roots of different primes never fall into step. That of 5 is in the golden ratio."""
    for number in count(2):
        if number != 5 and all(number % each for each in range(2, math.isqrt(number) + 1)):
            yield math.sqrt(number) % 1


@cache
def _normals() -> Floats:
    return np.array([NormalDist().inv_cdf((at + 0.5) / _NORMALS) for at in range(_NORMALS)])


@cache
def _chances() -> Floats:
    scores = np.linspace(-_GREATEST_SCORE, _GREATEST_SCORE, _SCORES + 1)
    return np.array([NormalDist().cdf(score) for score in scores])


def _places(distribution: Distribution, peak: float) -> Floats:
    edges = np.linspace(0, 1, _DENSITY_STEPS + 1)
    below = np.append(0, _density(distribution, peak, (edges[1:] + edges[:-1]) / 2).cumsum())
    places = np.interp(_chances(), below / below[-1], edges)
    return np.append(places, places[-1])  # so that interpolation may look one past the end


def _density(distribution: Distribution, peak: float, places: Floats) -> Floats:
    """Up to a constant factor, between 0 and 1."""
    if distribution == "triangular":
        return np.minimum(places / max(peak, 1e-9), (1 - places) / max(1 - peak, 1e-9))
    if distribution == "pert":
        return np.asarray(places ** (4 * peak) * (1 - places) ** (4 * (1 - peak)))
    return np.ones_like(places)


@inline
def _normal(uncertainty: Uncertainty, random: Generator) -> float:
    return float(uncertainty.normals[int(uniform(random) * _NORMALS)])


@inline
def _amount(places: Floats, span: Struct, score: float) -> float:
    across = min(max(score / (2 * _GREATEST_SCORE) + 0.5, 0.0), 1.0) * _SCORES
    column = int(across)
    left, right = places[span.row, column], places[span.row, column + 1]
    return float(span.low + span.width * (left + (right - left) * (across - column)))


@inner
def draw(
    uncertainty: Uncertainty, number: int, spared: int, random: Generator, amounts: Floats
) -> None:
    """Fill `amounts` for the run with this number: one for each range, then each project's pace.

    `spared` is an activity that does not overrun, or (counting on) a risk that does not happen.
    """
    ranges, risks, places = uncertainty.ranges, uncertainty.risks, uncertainty.places
    random[0] = uncertainty.seed[0]
    turns_at_first = uniform(random)
    turns = turns_at_first + number * _GOLDEN_RATIO
    common = uncertainty.normals[int((turns - int(turns)) * _NORMALS)]
    common *= math.sqrt(uncertainty.correlation)
    paces = amounts[len(ranges) :]
    for project in range(len(paces)):
        turns = turns_at_first * (project + 2) + number * uncertainty.projects[project].stride
        column = int((turns - int(turns)) * uncertainty.paces.shape[1])
        paces[project] = 1.0 if spared == UNPLANNED else uncertainty.paces[project, column]
    random[0] += np.uint64(number) * np.uint64(_RUN_STRIDE)
    own, modes = math.sqrt(1 - uncertainty.correlation), len(ranges) - len(risks)
    owner, score = NOTHING, 0.0
    for row in range(modes):
        if ranges[row].owner != owner:
            owner, score = ranges[row].owner, common + own * _normal(uncertainty, random)
        span = ranges[row]
        amount = _amount(places, span, score)
        amount = min(amount, span.planned) if owner == spared else amount
        amounts[row] = amount + max(0.0, amount - span.done) * (paces[span.project] - 1)
    for index in range(len(risks)):
        risk, span = risks[index], ranges[modes + index]
        impact = _amount(places, span, _normal(uncertainty, random))
        happens = uniform(random) < risk.probability and span.owner != spared
        amounts[modes + index] = impact if happens else 0.0
        for at in range(risk.first_hit, risk.end_hit if happens else 0):
            amounts[uncertainty.hits[at]] = max(0.0, amounts[uncertainty.hits[at]] + impact)


def drawn(uncertainty: Uncertainty, runs: int) -> Floats:
    """The amounts of the first runs, a row for each, for work that goes over them many times."""
    amounts = np.empty((runs, len(uncertainty.ranges) + len(uncertainty.projects)))
    _draw_rows(uncertainty, NOTHING, uncertainty.seed.copy(), amounts)
    return amounts


@kernel
def _draw_rows(uncertainty: Uncertainty, spared: int, random: Generator, amounts: Floats) -> None:
    for number in range(len(amounts)):
        draw(uncertainty, number, spared, random, amounts[number])
