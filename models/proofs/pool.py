"""Cuts that have left the relaxation. Looking one up is cheaper than finding it again."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from .formulation import LEAST_VIOLATION, Formulation, Point, Row

_SIZE = 2000
NEAR = 0.25
"""A cut with less slack than this may be a small change away from a violated one."""


class CutPool:
    def __init__(self, model: Formulation) -> None:
        self._model = model
        self._cuts: dict[Any, Row] = {}

    def put(self, cuts: Iterable[Row]) -> None:
        """The oldest make room."""
        self._cuts |= {cut.form: cut for cut in cuts}
        for form in list(itertools.islice(self._cuts, max(0, len(self._cuts) - _SIZE))):
            del self._cuts[form]

    def take_violated(self, point: Point, most: int) -> tuple[list[Row], list[Any]]:
        """The most violated cuts, which leave the pool, and the forms of those that are nearly violated."""
        if not self._cuts:
            return [], []
        forms, lower, upper = zip(*self._cuts.values(), strict=True)
        values = self._model.values(forms, point)
        slack = np.minimum(values - lower, upper - values)
        order = np.argsort(slack, kind="stable")[:most]
        violated = [self._cuts.pop(forms[index]) for index in order if slack[index] < -LEAST_VIOLATION]
        return violated, [forms[index] for index in order if -LEAST_VIOLATION <= slack[index] < NEAR]
