"""One clock for all solvers. It stands still while Numba compiles or loads a kernel, ours or the user's."""

import sys
import time
from collections.abc import Callable
from functools import cache
from types import ModuleType

COMPILING = "Compiling kernels. This happens once, and is not counted in any time."


@cache
def _events() -> ModuleType:
    """Numba loads when the clock is first read, so that checking a certificate never loads it."""
    from . import compiler_events

    return compiler_events


def now() -> float:
    """Seconds from an arbitrary origin, without compilation."""
    watch = _events().WATCH
    return (watch.entered if watch.depth else time.perf_counter()) - watch.total


def on_pause(observer: Callable[[bool], None]) -> None:
    """Call `observer(True)` whenever the clock stops and `observer(False)` when it goes on."""
    _events().WATCH.observers.append(observer)


@cache
def say_compiling() -> None:
    """Tell the user, once, why nothing seems to happen."""
    print(COMPILING, file=sys.stderr)


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, when a kernel is first compiled rather than loaded from the cache."""
    _events().on_first_compilation(announce)
