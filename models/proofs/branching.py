"""Strong branching with a memory: try a few splits on the relaxation, and judge the others by earlier trials."""

from typing import Any

import numpy as np

from .formulation import Split
from .relaxation import Relaxation

_NEW_TRIALS, _REPEATED_TRIALS = 6, 2
_TRIAL_ITERATIONS = 40


class StrongBranching:
    def __init__(self) -> None:
        self._promise: dict[Any, float] = {}

    def choose(self, relaxation: Relaxation, splits: list[Split], cutoff: float) -> tuple[Split, list[float]]:
        """The split that raises the value most on both sides, with an estimate of each side's value."""
        value = relaxation.value
        untried = [split for split in splits if split not in self._promise]
        known = sorted((split for split in splits if split in self._promise), key=lambda split: -self._promise[split])
        tried = untried[:_NEW_TRIALS] + known[:_REPEATED_TRIALS]
        rows = [row for split in tried for row in split]
        values = relaxation.trial_values(rows, cutoff, _TRIAL_ITERATIONS).reshape(-1, 2)
        promise = np.maximum((values - value) / relaxation.scale.unit, 1e-3).prod(axis=1)
        self._promise |= zip(tried, promise.tolist(), strict=True)
        best = int(promise.argmax())
        return tried[best], values[best].tolist()
