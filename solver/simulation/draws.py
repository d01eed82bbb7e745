"""Random durations. A run's draws depend on the seed, the stream and its number alone.

Each activity gets a standard normal score, part common to the run and part its own (a one-factor
Gaussian copula). A table turns the score into a place between the optimistic and the pessimistic
duration, so every distribution costs the same, and all modes of an activity share their luck.

The common part and each project's pace decide most of a long plan's finish. So each steps round its
distribution by an irrational stride of its own, and any stretch of runs has good and bad projects
in nearly the right proportions.

A risk has two numbers in each run, which depend on its name. One says whether it happens, and the
other how hard it hits. So a mitigated risk meets the same luck, as do the rest when a row is added.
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
from ..runtime.randomness import Generator, generator, uniform, uniform_at
from ..scheduling.network import Records, Struct, record_type
from .pace import pace_table
from .risk_hits import risks_and_hits
from .weather import Climate, climate_of

NOTHING, UNPLANNED, WEATHER = -1, -2, -3
"""What else runs can be spared, besides an activity or a risk: nothing, the pace, or weather."""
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
_PROJECT = record_type(
    now=np.float64,  # when its remaining work begins
    lead=np.float64,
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
    hits: Records
    climate: Climate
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
    return Uncertainty(
        ranges,
        *risks_and_hits(instance, (ranges["planned"] - ranges["done"])[: len(durations)]),
        climate_of(instance, generator(options.seed, stream, 1)),
        np.array(places).reshape(-1, _SCORES + 2),
        _normals(),
        np.array(
            [(at.now, at.lead, by) for at, by in zip(paces, _strides(), strict=False)], _PROJECT
        ),
        np.array(list(map(pace_table, paces))),
        options.starts == "planned" or stream is not Stream.FORECAST,
        float(options.correlation),
        generator(options.seed, stream),
    )


def with_some_risks(one: Uncertainty, other: Uncertainty, positions: Ints) -> Uncertainty:
    """The first, with the figures that the other has for the risks at these positions."""
    ranges, risks = one.ranges.copy(), one.risks.copy()
    rows = len(ranges) - len(risks) + positions
    ranges[rows], risks[positions] = other.ranges[rows], other.risks[positions]
    places = np.concatenate([one.places, other.places[ranges["row"][rows]]])
    ranges["row"][rows] = len(one.places) + np.arange(len(rows))
    return one._replace(ranges=ranges, risks=risks, places=places)


def mean_overruns(uncertainty: Uncertainty) -> Floats:
    """For each range: how much a mode takes beyond its plan, or what a risk adds, on average."""
    ranges, risks = uncertainty.ranges, uncertainty.risks
    columns = np.searchsorted(_chances(), np.arange(0.5, 20) / 20)
    places = uncertainty.places[:, columns][ranges["row"]]
    beyond = (ranges["low"] - ranges["planned"])[:, None] + ranges["width"][:, None] * places
    modes, spans = np.split(beyond, [len(ranges) - len(risks)])
    return np.append(modes.clip(0).mean(axis=1), spans.mean(axis=1) * risks["probability"])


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
    """Fill `amounts` for the run with this number: one for each range, then two for each project,
    which are its pace and its lead.

    `spared` is an activity that does not overrun, or (counting on) a risk that does not happen.
    """
    ranges, risks, places = uncertainty.ranges, uncertainty.risks, uncertainty.places
    random[0] = uncertainty.seed[0]
    turns_at_first = uniform(random)
    turns = turns_at_first + number * _GOLDEN_RATIO
    common = uncertainty.normals[int((turns - int(turns)) * _NORMALS)]
    common *= math.sqrt(uncertainty.correlation)
    paces = amounts[len(ranges) :]
    for project in range(len(uncertainty.projects)):
        turns = turns_at_first * (project + 2) + number * uncertainty.projects[project].stride
        column = int((turns - int(turns)) * uncertainty.paces.shape[1])
        pace, lead = uncertainty.paces[project, column], uncertainty.projects[project].lead
        paces[2 * project] = 1.0 if spared == UNPLANNED else pace
        paces[2 * project + 1] = 0.0 if spared == UNPLANNED else lead
    random[0] += np.uint64(number) * np.uint64(_RUN_STRIDE)
    own, modes = math.sqrt(1 - uncertainty.correlation), len(ranges) - len(risks)
    owner, score = NOTHING, 0.0
    for row in range(modes):
        if ranges[row].owner != owner:
            owner, score = ranges[row].owner, common + own * _normal(uncertainty, random)
        span = ranges[row]
        amount = _amount(places, span, score)
        amount = min(amount, span.planned) if owner == spared else amount
        amounts[row] = amount + max(0.0, amount - span.done) * (paces[2 * span.project] - 1)
    _add_risks(uncertainty, number, spared, amounts)


@inline
def _add_risks(uncertainty: Uncertainty, number: int, spared: int, amounts: Floats) -> None:
    ranges, risks, hits = uncertainty.ranges, uncertainty.risks, uncertainty.hits
    modes, saves = len(ranges) - len(risks), False
    for index in range(len(risks)):
        risk, span, impact = risks[index], ranges[modes + index], 0.0
        if (
            uniform_at(uncertainty.seed, number, risk.key) < risk.probability
            and span.owner != spared
        ):
            luck = uniform_at(uncertainty.seed, number, risk.key + 1)
            impact = _amount(uncertainty.places, span, uncertainty.normals[int(luck * _NORMALS)])
            for at in range(risk.first_hit, risk.end_hit):
                amounts[hits[at].row] += impact * hits[at].weight
        amounts[modes + index], saves = impact, saves or impact < 0
    for row in range(modes if saves else 0):
        amounts[row] = max(amounts[row], ranges[row].done)


def drawn(uncertainty: Uncertainty, runs: Ints) -> Floats:
    """The amounts of these runs, a row for each, for work that goes over them many times."""
    amounts = np.empty((len(runs), len(uncertainty.ranges) + 2 * len(uncertainty.projects)))
    _draw_rows(uncertainty, runs, NOTHING, uncertainty.seed.copy(), amounts)
    return amounts


def impacts(uncertainty: Uncertainty, runs: Ints) -> Floats:
    """Each risk's in each of these runs, or 0 where it does not happen."""
    risks = uncertainty.risks.copy()
    risks["end_hit"] = risks["first_hit"]
    ranges = uncertainty.ranges[len(uncertainty.ranges) - len(risks) :].copy()
    return drawn(uncertainty._replace(ranges=ranges, risks=risks), runs)[:, : len(risks)]


@kernel
def _draw_rows(
    uncertainty: Uncertainty, runs: Ints, spared: int, random: Generator, amounts: Floats
) -> None:
    for at in range(len(amounts)):
        draw(uncertainty, runs[at], spared, random, amounts[at])
