"""Random demand grids."""

import numpy as np
from pydantic import Field

from ..runtime.memory import require_memory
from ..settings import Settings
from .instance import Model, Zones


class GeneratorSettings(Settings):
    rows: int = Field(default=8, ge=1)
    columns: int = Field(default=8, ge=1)
    p: int = 4
    model: Model = "grid_shared"
    seed: int = Field(default=0, ge=0)


def generate(settings: GeneratorSettings) -> Zones:
    """Noisy demand around a few centres, so that the best zones compete for the same neighbours."""
    require_memory(64 * settings.rows * settings.columns, "the grid")
    rng = np.random.default_rng(settings.seed)
    rows, columns = np.indices((settings.rows, settings.columns))
    demand = np.full(rows.shape, 100.0)
    for _ in range(min(200, 2 + rows.size // 100)):
        squares = (rows - rng.uniform(0, settings.rows)) ** 2 + (columns - rng.uniform(0, settings.columns)) ** 2
        demand += rng.uniform(400, 1500) * np.exp(-squares / rng.uniform(4, 30))
    return Zones(np.rint(demand * rng.uniform(0.6, 1.4, rows.shape)), settings.p, settings.model)
