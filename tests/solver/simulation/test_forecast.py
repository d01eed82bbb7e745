"""The forecast against cases with a closed form."""

import math
from dataclasses import fields, replace

import numpy as np
import pytest
from pytest import approx

from keelplan.solver.model.instance import Estimate, Instance, Link, Risk
from keelplan.solver.model.options import Options, Spread
from keelplan.solver.model.solution import Driver
from keelplan.solver.runtime.control import Control
from keelplan.solver.scheduling.decoding import decoded
from keelplan.solver.scheduling.network import pack
from keelplan.solver.simulation.forecast import Forecaster
from support.instances import activity, crews, random_instance

OPTIONS = Options(runs=40_000, correlation=0)
UNIFORM = replace(OPTIONS, distribution="uniform", estimates=Spread(100, 200))
CERTAIN = replace(OPTIONS, estimates=Spread(100, 100))


def forecast_of(instance, options, control=None, how=Forecaster.forecast):
    network = pack(instance)
    schedule = decoded(network, network.topological, np.zeros_like(network.topological))
    return how(Forecaster(instance, network, schedule, options), schedule, control or Control())


@pytest.mark.parametrize(
    ("distribution", "mean", "variance"),
    [
        ("triangular", 11, (64 + 100 + 225 - 80 - 120 - 150) / 18),
        ("pert", 10.5, (10.5 - 8) * (15 - 10.5) / 7),
        ("uniform", 11.5, 49 / 12),
    ],
)
def test_one_task_follows_its_distribution(distribution, mean, variance):
    found = forecast_of(Instance((activity(10),)), replace(OPTIONS, distribution=distribution))
    assert found.finishes.mean() == approx(mean, abs=0.03)
    assert found.finishes.var() == approx(variance, rel=0.03)


def test_one_task_has_the_triangular_percentile_and_chance():
    found = forecast_of(Instance((activity(10),)), OPTIONS)
    assert found.percentile(80) == approx(15 - math.sqrt(0.2 * 7 * 5), abs=0.04)
    assert found.chance(10) == approx(2 / 7, abs=0.01)
    assert found.drivers[0][0].cost == approx(found.percentile(80) - 10, abs=0.02)


def test_a_chain_ends_at_the_sum_of_its_durations():
    found = forecast_of(Instance((activity(10), activity(10)), (Link(0, 1),)), UNIFORM)
    assert found.percentile(80) == approx(40 - math.sqrt(0.2 * 200), abs=0.1)
    assert found.finish_p80 == approx([18, found.percentile(80)], abs=0.1)
    assert found.start_delay == approx(5 / 2, abs=0.03)
    assert found.criticality.tolist() == [1, 1]


def test_no_task_starts_before_its_planned_start():
    found = forecast_of(Instance((activity(10), activity(0)), (Link(0, 1),)), OPTIONS)
    assert found.finishes[0] == 10
    assert found.on_time == approx([1, 2 / 7], abs=0.01)


def test_two_parallel_tasks_end_with_the_later():
    found = forecast_of(Instance((activity(10), activity(10))), UNIFORM)
    assert found.percentile(80) == approx(10 + 10 * math.sqrt(0.8), abs=0.05)
    assert found.criticality == approx([0.5, 0.5], abs=0.01)
    assert [driver.cost for driver in found.drivers[0]] == approx([0.944] * 2, abs=0.15)


def test_two_tasks_on_one_resource_behave_as_a_chain():
    found = forecast_of(Instance((activity(10, 1), activity(10, 1)), (), crews(1)), UNIFORM)
    assert found.percentile(80) == approx(40 - math.sqrt(0.2 * 200), abs=0.1)
    assert found.on_time.tolist() == [1, 0]
    assert found.criticality.tolist() == [1, 1]


def test_one_risk_strikes_as_often_as_its_probability():
    storm = Risk("Storm", 0.3, Estimate(6, 6, 6), (0,))
    found = forecast_of(Instance((activity(10),), risks=(storm,)), CERTAIN)
    assert found.chance(10) == approx(0.7, abs=0.01)
    assert found.percentile(80) == 16
    assert found.drivers[0] == (Driver(0, True, 6),)


def test_a_risk_rarer_than_one_in_five_costs_nothing_at_p80():
    risks = (
        Risk("Flood", 0.05, Estimate(90, 90, 90), (0,)),
        Risk("Rain", 1, Estimate(2, 2, 2), (0,)),
    )
    found = forecast_of(Instance((activity(10), activity(20)), (Link(0, 1),), risks=risks), CERTAIN)
    assert found.drivers[0] == (Driver(1, True, 2),)
    assert found.finish_p80.tolist() == [12, 32]


@pytest.mark.parametrize("correlation", [0.3, 1])
def test_correlation_widens_a_chain_as_the_gaussian_copula_does(correlation):
    chain = Instance((activity(10), activity(10)), (Link(0, 1),))
    found = forecast_of(chain, replace(UNIFORM, correlation=correlation))
    between_uniforms = 6 / math.pi * math.asin(correlation / 2)
    assert found.finishes.var() == approx(2 * 100 / 12 * (1 + between_uniforms), rel=0.03)


def test_broken_maximal_lags_are_counted():
    links = Link(0, 2), Link(1, 2), Link(0, 2, lag=3, maximal=True)
    fixed = activity(10, estimate=Estimate(10, 10, 10))
    found = forecast_of(Instance((fixed, activity(10), activity(1)), links), UNIFORM)
    assert found.broken_lags == approx(0.7, abs=0.01)


def test_the_forecast_is_the_same_at_any_number_of_workers():
    instance, options = random_instance(3, size=60), Options(runs=5000)
    one, three = (forecast_of(instance, replace(options, workers=count)) for count in (1, 3))
    assert one.drivers == three.drivers
    for field in (each for each in fields(one) if each.name != "drivers"):
        assert np.array_equal(getattr(one, field.name), getattr(three, field.name))
    assert np.array_equal(one.finishes, forecast_of(instance, options, how=Forecaster.finishes))
    assert forecast_of(instance, replace(options, seed=2)).start_delay != one.start_delay


def test_cancelling_ends_with_fewer_runs_but_a_time_limit_does_not():
    instance, options = random_instance(3, size=60), Options(runs=5000)
    assert 0 < len(forecast_of(instance, options, Control(cancelled=lambda: True)).finishes) < 5000
    assert len(forecast_of(instance, options, Control(stop_at=0)).finishes) == 5000


def test_few_runs_suffice_where_overruns_come_together():
    options = Options(runs=100, correlation=1, distribution="uniform", estimates=Spread(100, 200))
    for seed in range(5):  # independent runs would be out by 4 on average
        found = forecast_of(Instance((activity(100),)), replace(options, seed=seed))
        assert found.percentile(80) == approx(180, abs=2)
