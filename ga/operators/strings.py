"""Crossover and mutation on strings whose places are independent, such as bits. All work in place."""

from typing import Any

from numpy.random import Generator
from numpy.typing import NDArray

from ...models.runtime.compiled import tight_kernel
from .draws import below, two_below


@tight_kernel
def random_segment(rng: Generator, length: int) -> tuple[int, int]:
    """The start and the exclusive end of a non-empty stretch between two cuts."""
    first, second = two_below(rng, length + 1)
    return min(first, second), max(first, second)


@tight_kernel
def swap_segments(one: NDArray[Any], other: NDArray[Any], start: int, end: int) -> None:
    for place in range(start, end):
        one[place], other[place] = other[place], one[place]


@tight_kernel
def one_point_crossover(rng: Generator, one: NDArray[Any], other: NDArray[Any]) -> None:
    """Swap the tails behind a random inner cut."""
    swap_segments(one, other, 1 + below(rng, len(one) - 1), len(one))


@tight_kernel
def two_point_crossover(rng: Generator, one: NDArray[Any], other: NDArray[Any]) -> None:
    start, end = random_segment(rng, len(one))
    swap_segments(one, other, start, end)


@tight_kernel
def flip_one_bit(rng: Generator, bits: NDArray[Any]) -> None:
    if len(bits):
        place = below(rng, len(bits))
        bits[place] = not bits[place]
