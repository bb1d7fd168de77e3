"""How a solution differs from a better one, in the input's own ids."""

from collections.abc import Iterator
from typing import Any

from ...models import Problem


def differences(problem: Problem[Any], instance: Any, one: Any, other: Any) -> tuple[list[str], list[str]]:
    """The parts that only the one solution has, and those that only the other has."""
    if problem.parts:
        first, second = (problem.parts(instance, solution) for solution in (one, other))
    else:
        described = [problem.describe(instance, solution) for solution in (one, other)]
        described = [next(iter(both.values())) if len(both) == 1 else both for both in described]
        first, second = (list(_parts(value)) for value in described)
        # In an order or an assignment, it is the place of an item that counts.
        if set(first) == set(second) or any(len(set(parts)) < len(parts) for parts in (first, second)):
            first, second = ([f"{part} at {at}" for at, part in enumerate(parts)] for parts in (first, second))
    shared = set(first) & set(second)
    return [part for part in first if part not in shared], [part for part in second if part not in shared]


def _parts(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from (f"{name}{':' if isinstance(item, list | dict) else ' ='} {part}" for part in _parts(item))
    else:
        yield from map(str, value if isinstance(value, list) else [value])
