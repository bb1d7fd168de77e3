"""The parts into which the search with prices cuts the layouts, and where to cut one."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Flags, Floats, Ints
from .best_route import Prices
from .network import Network

_MEMORY = 0.9
"""What a round's evidence is still worth one round later."""


@dataclass(order=True)
class Part:
    """The layouts in which each home that rides boards at a stop from `first` to `last`, with some stops decided."""

    bound: float
    prices: Prices = field(compare=False)
    first: Ints = field(compare=False)
    last: Ints = field(compare=False)
    optional: Flags = field(compare=False)
    barred: Flags = field(compare=False)

    @classmethod
    def whole(cls, network: Network, bound: float, prices: Prices) -> "Part":
        stops, homes = network.access.shape
        first, last = np.zeros(homes, int), np.full(homes, stops)
        return cls(bound, prices, first, last, optional=network.optional, barred=np.zeros(stops, bool))

    def within(self, network: Network) -> Network:
        stops = np.arange(len(self.optional))[:, None]
        allowed = (self.first <= stops) & (stops <= self.last)
        return network._replace(access=np.where(allowed, network.access, np.inf), optional=self.optional)


class Evidence:
    """What the latest rounds of prices disagreed on."""

    def __init__(self, network: Network) -> None:
        self.shares, self.contest = network.shares, np.zeros(len(network.shares))
        self.boardings, self.uses = np.zeros(network.access.shape), np.zeros((2, len(network.optional)))

    def add(self, layout: Flags, boardings: Flags, unserved: Floats) -> None:
        self.contest = _MEMORY * self.contest + np.abs(unserved) + (boardings.sum(axis=0) > 1)
        self.boardings = _MEMORY * self.boardings + boardings
        self.uses = _MEMORY * self.uses + np.array([layout, ~layout])

    def halves(self, part: Part) -> list[Part]:
        """By where a home boards, or else by whether a stop is served. There are none if every stop is decided."""
        return self._by_home(part) or self._by_stop(part)

    def _by_home(self, part: Part) -> list[Part]:
        """The home that is most contested among stops far apart, at the mean of those stops."""
        stops, weights = np.arange(len(self.boardings))[:, None], self.boardings / (self.boardings.sum(axis=0) + 1e-300)
        means = (stops * weights).sum(axis=0)
        spreads = (np.abs(stops - means) * weights).sum(axis=0) * (np.count_nonzero(weights, axis=0) > 1)
        scores = (self.shares * self.contest + 1e-9) * np.sqrt(spreads)
        if not scores[home := int(scores.argmax())]:
            return []
        used, first, last = np.flatnonzero(weights[:, home]), part.first.copy(), part.last.copy()
        last[home] = int(np.clip(means[home], used[0], used[-1] - 1))
        first[home] = last[home] + 1
        return [replace(part, last=last), replace(part, first=first)]

    def _by_stop(self, part: Part) -> list[Part]:
        """The open stop that was served most nearly half of the time, or else one that always was."""
        is_open, (served, passed) = part.optional & ~part.barred, self.uses
        if not is_open.any():
            return []
        scores = np.where(is_open, np.minimum(served, passed) + 1e-9 * served, -1.0)
        chosen = np.arange(len(scores)) == scores.argmax()
        return [replace(part, optional=part.optional & ~chosen), replace(part, barred=part.barred | chosen)]
