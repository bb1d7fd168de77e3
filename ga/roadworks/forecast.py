"""A cheap estimate of a plan's ratio, learnt from the states of the network that the run has already assigned."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.compiled import tight_kernel
from ...models.roadworks.appraisal import INFEASIBLE, Appraiser

_MOST_SAMPLES = 1500
_RIDGE = 0.05


class Forecast(NamedTuple):
    """A year's gain as a sum over works. Each effect drifts in proportion to the share of all works finished."""

    effects: Floats
    """By work: of being finished, of being under way, and the drift of each."""
    costs: Floats
    """By year and work."""
    spending_limit: float
    horizon: int


class Forecaster:
    """Fits the forecast anew each time the number of assigned states has grown by half."""

    def __init__(self, appraiser: Appraiser) -> None:
        instance, self.appraiser = appraiser.instance, appraiser
        effects, costs = np.zeros((4, instance.works)), np.array(appraiser.costs)
        self.forecast = Forecast(effects, costs, instance.spending_limit, instance.horizon)
        self.due = 2 * instance.works

    def current(self) -> Forecast:
        if self.appraiser.assignments >= self.due:
            self.due = 1.5 * self.appraiser.assignments
            self._fit()
        return self.forecast

    def _fit(self) -> None:
        """Ridge regression on the latest states, which are those near the plans now in the population."""
        latest = itertools.islice(reversed(self.appraiser.gains.items()), _MOST_SAMPLES)
        samples = [(*state, gain) for state, gain in latest if gain > -math.inf]
        if not samples:
            return
        finished, under_way, gains = zip(*samples, strict=True)
        flags = np.hstack([self.appraiser.flags(masks)[:, :-1] for masks in (finished, under_way)]).astype(float)
        features = np.hstack([flags, flags * flags[:, : flags.shape[1] // 2].mean(axis=1, keepdims=True)])
        normal = features.T @ features + _RIDGE * np.eye(features.shape[1])
        self.forecast.effects[:] = np.linalg.solve(normal, features.T @ np.array(gains)).reshape(4, -1)


@tight_kernel
def estimate(forecast: Forecast, order: Ints, year_of: Ints) -> float:
    """The forecast ratio of an order, whose years are left in `year_of`. Budget and horizon are checked exactly."""
    effects, costs, works = forecast.effects, forecast.costs, len(order)
    year, spent, cost, benefit, level, drift, share = 0, np.inf, 0.0, 0.0, 0.0, 0.0, 0.0
    for place in range(works):
        work = order[place]
        if spent + costs[year, work] > forecast.spending_limit:
            year, spent, share = year + 1, 0.0, place / works
            if year > forecast.horizon or costs[year, work] > forecast.spending_limit:
                for later in range(place, works):
                    year_of[order[later]] = -later
                return INFEASIBLE * (works - place)
            benefit += level + share * drift
        year_of[work], spent, cost = year, spent + costs[year, work], cost + costs[year, work]
        benefit += effects[1, work] + share * effects[3, work]
        level, drift = level + effects[0, work], drift + effects[2, work]
    return (benefit + (forecast.horizon - year) * (level + drift)) / cost
