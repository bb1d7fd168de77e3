"""Plans of forecast and known gains against plain versions, and their crossover."""

import numpy as np
import pytest

from support import about, instance_of
from truegap.ga.roadworks.forecast import Forecaster
from truegap.ga.roadworks.plans import companies, lay_out, new_memory, new_plan, outlook, recall, remember
from truegap.ga.roadworks.variation import graft
from truegap.models.roadworks import score
from truegap.models.roadworks.appraisal import INFEASIBLE, Appraiser
from truegap.models.roadworks.scorer import decode

NINE = instance_of("roadworks", "builtin:nine-nodes")


def laid_out(forecast, order):
    plan = new_plan(order)
    assert lay_out(forecast, plan) > INFEASIBLE
    return plan


def assign_all(appraiser, memory, plan):
    recall(memory, plan)
    for period in np.flatnonzero(np.isnan(plan.gains)):
        before, now = np.split(plan.order[: plan.starts[period + 1]], [plan.starts[period]])
        remember(memory, plan, period, appraiser.gain(int((1 << before).sum()), int((1 << now).sum())))


def test_the_forecast_ratio_matches_its_plain_version():
    rng, forecast = np.random.default_rng(0), Forecaster(Appraiser(NINE)).forecast
    forecast.effects[:] = rng.random((4, 8))
    for order in (rng.permutation(8) for _ in range(20)):
        finished, benefit, cost = [], 0.0, 0.0
        for year, works in enumerate([*decode(NINE, order), *[[]] * 10][:10], 1):
            done, doing = forecast.effects[:2] + len(finished) / 8 * forecast.effects[2:]
            benefit += done[finished].sum() + doing[works].sum()
            cost += (NINE.base_costs + year * NINE.cost_slopes)[works].sum()
            finished += works
        plan = new_plan(order)
        assert lay_out(forecast, plan) == about(benefit / cost)
        assert plan.years @ plan.forecasts == about(benefit)
        assert companies(plan) == set(map(frozenset, decode(NINE, order)))


@pytest.mark.parametrize("horizon", [6, 7, 10])
def test_a_fully_known_plan_has_the_ratio_that_the_scorer_gives(horizon):
    instance = instance_of("roadworks", "builtin:nine-nodes", horizon=horizon)
    rng, appraiser = np.random.default_rng(horizon), Appraiser(instance)
    forecast, memory, checked = Forecaster(appraiser).forecast, new_memory(8, rng), 0
    for order in (rng.permutation(8) for _ in range(100)):
        plan = new_plan(order)
        fits = lay_out(forecast, plan) > INFEASIBLE
        assert fits == (appraiser.ratio(order.tolist()) > INFEASIBLE)
        if fits:
            assign_all(appraiser, memory, plan)
            assert outlook(plan, plan, 1.0) == (about(score(instance, order.tolist())), -1)
            checked += 1
    assert checked


def test_only_the_years_that_changed_are_unknown_and_only_they_take_hope():
    appraiser, memory = Appraiser(NINE), new_memory(8, np.random.default_rng(0))
    forecast = Forecaster(appraiser).forecast
    parent, child = (laid_out(forecast, np.array([1, 5, 2, 6, *tail])) for tail in ([3, 4, 7, 0], [4, 3, 7, 0]))
    assign_all(appraiser, memory, parent)
    recall(memory, child)
    assert np.flatnonzero(np.isnan(child.gains)).tolist() == [2, 3]
    (plain, period), (hopeful, _) = outlook(child, parent, 0.0), outlook(child, parent, 100.0)
    assert period in (2, 3)
    assert hopeful - plain == about(100 * 2**0.5 / child.spent.max())


@pytest.mark.parametrize("works", [1, 2, 3, 9, 20])
def test_a_graft_is_an_order_with_some_year_of_the_mate_in_a_row(works):
    instance, rng = instance_of("roadworks", "generated:1", works=works, budget=6000), np.random.default_rng(0)
    forecast = Forecaster(Appraiser(instance)).forecast
    for _ in range(100):
        parent, mate, child = (laid_out(forecast, rng.permutation(works)) for _ in range(3))
        graft(rng, parent, mate, child)
        assert sorted(child.order) == list(range(works))
        places = np.argsort(child.order)
        assert any(np.ptp(places[list(year)]) == len(year) - 1 for year in companies(mate))
