"""Spread jobs over worker processes on this machine."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, Self

from ..results.records import Run
from ..suites.jobs import Job
from .attempt import judge
from .processes import wait_for
from .worker import Worker


class Pool(Protocol):
    """Somewhere to run jobs."""

    def __enter__(self) -> Self: ...

    def __exit__(self, *_: object) -> None: ...

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[str, Run]]:
        """Yield each job's key and scored run as it finishes."""
        ...


class LocalPool:
    """One thread tends each worker. Jobs start in order, so a worker seldom needs a new instance."""

    def __init__(self, size: int, on_compile: Callable[[], None] | None) -> None:
        self._workers = [Worker(on_compile) for _ in range(size)]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.close()

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[str, Run]]:
        waiting = deque(jobs)
        finished: queue.SimpleQueue[tuple[str, Run] | BaseException] = queue.SimpleQueue()

        def tend(worker: Worker) -> None:
            while True:
                try:
                    job = waiting.popleft()
                except IndexError:
                    return
                try:
                    made = worker.attempt(job.task, job.instance)
                    finished.put((job.key, judge(job.problem, job.instance, job.task, made)))
                except BaseException as error:
                    finished.put(error)
                    return

        for worker in self._workers:
            threading.Thread(target=tend, args=(worker,), daemon=True).start()
        try:
            for _ in jobs:
                result = wait_for(finished)
                if isinstance(result, BaseException):
                    raise result
                yield result
        finally:
            waiting.clear()
