"""One run that a person waits for: it shows its progress on a terminal, and Ctrl-C ends it with what it has."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from rich.console import Console
from rich.text import Text

from ...models import clock
from .attempt import Attempt, Task, attempt, unfinished
from .progress import Progress
from .worker import Worker

_SECONDS_TO_RETURN = 1.4


def attempt_in_foreground(task: Task, instance: Any, show: bool) -> tuple[Attempt, bool]:
    """The attempt, and whether Ctrl-C came during it. A second Ctrl-C is raised as usual."""
    progress, started = Progress(), time.perf_counter()
    results: queue.SimpleQueue[Attempt | BaseException] = queue.SimpleQueue()
    # Our own searches watch the clock. A MILP back end or a user's code may not, so it gets a process that we can end.
    in_process = task.solver.built_in and "backend" not in task.solver.settings
    function = task.solver.prepare() if in_process else None

    def work() -> None:
        try:
            results.put(
                attempt(function, instance, task, progress) if function else worker.attempt(task, instance, progress)
            )
        except BaseException as error:
            results.put(error)

    with Worker(clock.say_compiling if show else None) as worker, _status_line(show) as display:
        # Python handles Ctrl-C only between the steps of its main thread, so that must not be inside a kernel or HiGHS.
        threading.Thread(target=work, daemon=True).start()
        result = None
        try:
            while result is None:
                display(_describe(progress, time.perf_counter() - started))
                with contextlib.suppress(queue.Empty):
                    result = results.get(timeout=0.2)
        except KeyboardInterrupt:
            progress.interrupt()
            worker.interrupt()
            with contextlib.suppress(queue.Empty):
                result = result or results.get(timeout=_SECONDS_TO_RETURN)
    if isinstance(result, BaseException):
        raise result
    if result is None or (progress.interrupted and (result.failure or _is_empty(result))):
        result = replace(unfinished(progress, time.perf_counter() - started, None), log=result.log if result else "")
    return result, progress.interrupted


def _is_empty(made: Attempt) -> bool:
    return made.outcome.solution is None and not made.outcome.proven


@contextlib.contextmanager
def _status_line(show: bool) -> Iterator[Callable[[str], None]]:
    console = Console(stderr=True)
    if not (show and console.is_terminal):
        yield lambda text: None
        return
    with console.status("") as status:
        yield lambda text: status.update(Text(text))


def _describe(progress: Progress, seconds: float) -> str:
    best, bound = progress.best, progress.bound
    parts = [f"{seconds:.0f} s", "no solution yet" if best is None else f"best {best:.10g}"]
    if bound is not None:
        parts.append(f"bound {bound:.10g}" + (f" (gap {abs(1 - bound / best):.2%})" if best else ""))
    return f"{', '.join(parts)}. Ctrl-C stops and keeps the best."
