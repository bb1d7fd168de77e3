"""A solver in a form that can be keyed, and sent to another process."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from ...models import InputError, Problem, Settings
from ...models.errors import unknown
from ...models.sources import source_digest
from ..loading import bind, load, locate


@dataclass(frozen=True)
class Solver:
    function: Callable[..., Any] | str
    """A function, or "file.py:function" or "module:function" relative to `folder`."""
    settings: dict[str, Any]
    code_digest: str
    folder: Path = field(default_factory=Path)

    @property
    def built_in(self) -> bool:
        return isinstance(self.function, str) and self.function.startswith("truegap.")

    def prepare(self) -> Callable[..., Any]:
        """The function of `(instance, rng, budget)`, imported and with its settings checked."""
        function = load(self.function, self.folder) if isinstance(self.function, str) else self.function
        if not callable(function):
            raise InputError(f"'{self.function}' is not a function; name one that takes (instance, rng, budget)")
        return partial(function, **bind(function, self.settings, 3, "settings"))


def find_solver(
    problem: Problem[Any], name: str | Callable[..., Any], settings: Mapping[str, Any], folder: Path = Path()
) -> Solver:
    """One of the problem's solvers by name, or the user's function. A user's file is not imported here."""
    function = problem.solvers.get(name, name) if isinstance(name, str) else name
    if not isinstance(function, str):
        return Solver(function, dict(settings), function_digest(function))
    if ":" not in function:
        raise unknown(f"{problem.name} solver", function, problem.solvers)
    file, attribute = locate(function, folder)
    solver = Solver(function, dict(settings), f"{attribute}:{source_digest(file)}", folder.resolve())
    if solver.built_in:
        # Spell out the defaults, so that the store says in full what ran.
        complete = bind(load(function), settings, 3, f"settings of {name}").get("settings", Settings())
        return Solver(function, complete.model_dump(mode="json"), solver.code_digest)
    return solver


def function_digest(function: Callable[..., Any]) -> str:
    """Covers the function's file where it has one, and its pickle, which holds closures and interactive code."""
    try:
        source = source_digest(Path(inspect.getfile(getattr(function, "func", function))))
    except (TypeError, OSError):
        source = ""
    return f"{source}:{hashlib.sha256(cloudpickle.dumps(function)).hexdigest()[:20]}"
