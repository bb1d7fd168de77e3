"""Make a plain p-median of the input and the planner's constraints, so that no solver need know of those."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..formats.reading import say
from .instance import Existing, PMedian
from .survey import Constraints, Survey
from .surveying import SurveyOptions, read_survey


class ReadOptions(SurveyOptions):
    p: int | None = None


def read(source: Any, settings: ReadOptions) -> PMedian:
    survey = read_survey(source, settings, settings.p)
    if survey.p is not None:
        say(f"p from {'the file' if settings.p is None else '--p'}")
    if (p := survey.p if settings.p is None else settings.p) is None:
        raise InputError("the input does not say how many sites to open; give --p")
    return constrained(survey, p, settings)


def constrained(survey: Survey, p: int, constraints: Constraints) -> PMedian:
    """Fixed sites leave the choice, and no pair then costs more than the client's nearest fixed site does."""
    survey, existing = survey.within(constraints.max_cost), None
    fixed, sites = survey.fixed_sites(constraints.fixed, p), len(survey.site_ids)
    costs = survey.costs
    if len(fixed) and p <= sites:
        # Where nothing is left to choose, one fixed site stays as the only candidate.
        others = np.setdiff1d(np.arange(sites), fixed)
        free, spare = (fixed[-1:], np.isfinite(costs[:, others])) if p == len(fixed) else (others, None)
        kept, survey = survey.with_only_sites(np.setdiff1d(fixed, free)), survey.with_only_sites(free)
        existing, p = Existing(kept.site_ids, kept.costs, kept.site_positions, spare), p - len(kept.site_ids)
        costs = np.minimum(survey.costs, existing.nearest[:, None])
    return PMedian(
        costs=costs,
        weights=np.ones(len(costs)) if survey.weights is None else survey.weights,
        p=p,
        client_ids=survey.client_ids,
        site_ids=survey.site_ids,
        positions=survey.positions,
        geographic=survey.geographic,
        site_positions=survey.site_positions,
        existing=existing,
        crs=survey.crs,
    )
