"""Hold truegap's own solvers to their time limit, even within a step that does not read the clock."""

import math
from dataclasses import replace

from ..suites.jobs import Task
from .attempt import Attempt, unfinished
from .progress import Progress

_GRACE_SHARE = 0.1
_GRACE_SECONDS = 0.85
"""A limit holds within 10% plus a second. The rest of that second is for the harness to notice."""


def end_of_grace(task: Task, progress: Progress) -> float:
    """The seconds after which the run is taken as it stands. A search may always finish its first solution."""
    limit = task.limits.time_limit
    has_no_answer = progress.solution is None and progress.bound is None
    if limit is None or not task.solver.built_in or task.certify or (task.solver.is_compiled and has_no_answer):
        return math.inf
    return (1 + _GRACE_SHARE) * limit + _GRACE_SECONDS


def cut_short(progress: Progress, seconds: float, log: str = "") -> Attempt:
    """A run that is stopped in this way has not failed."""
    made = unfinished(progress, seconds, None, "the solver was stopped in the middle of a long step", log)
    return replace(made, stop_reason="time_limit")
