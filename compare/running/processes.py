"""Ending processes, and saying how they ended."""

import contextlib
import os
import queue
import signal
from typing import TypeVar

import psutil

Item = TypeVar("Item")


def end_tree(leader: int, alive: bool = True) -> None:
    """Kill the leader of a process group, the group, and any descendants that have left it. The leader goes last.

    The id of a leader that is no longer `alive` may be a stranger's by now, so only its group is ended.
    """
    with contextlib.suppress(psutil.Error):
        for descendant in psutil.Process(leader).children(recursive=True) if alive else ():
            with contextlib.suppress(psutil.Error):
                descendant.kill()
    with contextlib.suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(leader, signal.SIGKILL)
        elif alive:
            os.kill(leader, signal.SIGTERM)


def wait_for(results: "queue.SimpleQueue[Item]") -> Item:
    """The next result. On Windows, Ctrl-C cannot end a wait that has no time limit."""
    while True:
        with contextlib.suppress(queue.Empty):
            return results.get(timeout=0.2)


def describe_exit(code: int | None) -> str:
    if code is not None and -code in list(signal.Signals):
        return f"was killed by {signal.Signals(-code).name}"
    return f"exited with code {code}"
