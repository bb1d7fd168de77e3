"""Ending processes, and saying how they ended."""

import contextlib
import os
import signal

import psutil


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


def describe_exit(code: int | None) -> str:
    if code is not None and -code in list(signal.Signals):
        return f"was killed by {signal.Signals(-code).name}"
    return f"exited with code {code}"
