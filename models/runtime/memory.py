"""The memory guard: refuse what cannot fit, before anything is allocated."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import psutil

from ..errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_CAPS = {"RLIMIT_AS": "vms", "RLIMIT_DATA": "data"}
"""The caps that `ulimit` can set on a process, and the figure that each applies to."""

_PLANNED: ContextVar[float] = ContextVar("planned", default=0.0)


@contextlib.contextmanager
def planning(bytes_per_pair: float) -> Iterator[None]:
    """While an instance is read: the solver to come will need this much more for each entry of its cost table."""
    token = _PLANNED.set(bytes_per_pair)
    try:
        yield
    finally:
        _PLANNED.reset(token)


def planned_bytes_per_pair() -> float:
    return _PLANNED.get()


def require_memory(size: float, what: str, remedy: str = "use a smaller instance") -> None:
    """Refuse `what`, which needs `size` bytes beyond those in use."""
    if size < 1e6:
        return
    process = psutil.Process()
    used = process.memory_info()
    available = _machine_memory() - used.rss
    for name, figure in _CAPS.items():
        if hasattr(psutil, name) and (cap := process.rlimit(getattr(psutil, name))[0]) > 0:
            available = min(available, cap - getattr(used, figure))
    if size > available:
        raise InputError(
            f"{what} needs about {size / 1e9:,.1f} GB of memory, and {available / 1e9:,.1f} GB are at hand; {remedy}"
        )


@cache
def _machine_memory() -> int:
    """The machine's memory, or its container's share."""
    memory = psutil.virtual_memory().total
    for file in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            memory = min(memory, int(Path(file).read_text()))
    return memory
