"""The tree of a finished proof, from which a certificate is written."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Part:
    """Some of the solutions. Each of `bounds` rules out more of them, and those that are left are split in two."""

    bounds: list[Any] = field(default_factory=list)
    split: Any = None
    halves: tuple["Part", ...] = ()

    def divide(self, split: Any) -> tuple["Part", ...]:
        self.split, self.halves = split, (Part(), Part())
        return self.halves

    def listed(self, write_bound: Callable[[Any], Any], write_split: Callable[[Any], Any]) -> list[dict[str, Any]]:
        """As a certificate has it: each part before its first half, and that with all its parts before the second."""
        entries = []
        pending: list[Part] = [self]
        while pending:
            part = pending.pop()
            split = {"split": write_split(part.split)} if part.halves else {}
            entries.append({"bounds": [write_bound(bound) for bound in part.bounds], **split})
            pending += reversed(part.halves)
        return entries
