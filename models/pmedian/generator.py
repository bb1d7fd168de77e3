"""Random p-median instances."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from ..formats.distances import Rounding
from ..problem import Sketch
from .instance import PMedian, require_room
from .readers import constrained
from .survey import Constraints, Survey


class GeneratorSettings(Constraints):
    nodes: int = Field(default=100, ge=1, le=10**6)
    p: int = Field(default=10, ge=1)
    max_weight: int = Field(default=1, ge=1)
    rounding: Rounding = "nearest"
    seed: int = Field(default=0, ge=0)


def generate(settings: GeneratorSettings) -> PMedian:
    """Points spread evenly over a square of side 1,000, each a client and a site, with whole weights."""
    rng = np.random.default_rng(settings.seed)
    points = 1000 * rng.random((settings.nodes, 2))
    weights = rng.integers(1, settings.max_weight, settings.nodes, endpoint=True).astype(np.float64)
    require_room(settings.nodes, settings.nodes, settings.p, weights)
    survey = replace(Survey.of_points(points, "euclidean", settings.rounding), weights=weights)
    return constrained(survey, settings.p, settings)


def sketch(size: int, rng: np.random.Generator) -> Sketch:
    points = rng.integers((0, 0, 1), (1001, 1001, 10), (size, 3)).tolist()
    rows = [{"id": str(client), "x": x, "y": y, "weight": weight} for client, (x, y, weight) in enumerate(points, 1)]
    return rows, {"p": max(2, size // 3)}
