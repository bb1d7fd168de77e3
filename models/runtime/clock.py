"""One clock for all solvers. It stands still while Numba compiles or loads a kernel, ours or the user's."""

import gc
import sys
import time
from collections.abc import Callable
from functools import cache

from numba.core import event

COMPILING = "Compiling kernels. This happens once, and is not counted in any time."


class _CompilerWatch(event.Listener):
    """Adds up the time for which Numba holds its compiler lock, which nests."""

    def __init__(self) -> None:
        self.depth = 0
        self.entered = 0.0
        self.total = 0.0
        self.was_collecting = True
        self.observers: list[Callable[[bool], None]] = []

    def on_start(self, event: event.Event) -> None:
        if self.depth == 0:
            self.entered = time.perf_counter()
        self.depth += 1
        if self.depth == 1:
            # The compiler makes so many objects that sifting them for garbage would take a tenth of its time.
            self.was_collecting = gc.isenabled()
            gc.disable()
            for observer in self.observers:
                observer(True)

    def on_end(self, event: event.Event) -> None:
        if self.depth == 1:
            if self.was_collecting:
                gc.enable()
                gc.collect(1)  # Or the solver would pay for it.
            for observer in self.observers:
                observer(False)
            self.total += time.perf_counter() - self.entered
        self.depth -= 1


class _FirstCompilation(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce: Callable[[], None] | None = announce

    def on_start(self, event: event.Event) -> None:
        announce, self.announce = self.announce, None
        if announce:
            announce()

    def on_end(self, event: event.Event) -> None:
        pass


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)


def now() -> float:
    """Seconds from an arbitrary origin, without compilation."""
    return (_watch.entered if _watch.depth else time.perf_counter()) - _watch.total


def on_pause(observer: Callable[[bool], None]) -> None:
    """Call `observer(True)` whenever the clock stops and `observer(False)` when it goes on."""
    _watch.observers.append(observer)


@cache
def say_compiling() -> None:
    """Tell the user, once, why nothing seems to happen."""
    print(COMPILING, file=sys.stderr)


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, when a kernel is first compiled rather than loaded from the cache."""
    event.register("numba:compile", _FirstCompilation(announce))
