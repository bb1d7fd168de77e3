"""The built-in problems and suites. This is the only place where the harness names a problem."""

import dataclasses
from pathlib import Path
from typing import Any

from ..models import InputError, Problem
from ..models.errors import unknown
from .loading import load, parameters

SUITE_FOLDER = Path(__file__).parent / "suites"


def _solvers(problem: str, exact: str, **others: str | None) -> dict[str, str]:
    """The usual solvers at their usual places. `others` adds to them or, with None, takes one away."""
    places = {
        "milp": f"models.{problem}.milp:solve",
        "exact": f"{exact}.{problem}.exact:solve",
        "ga": f"ga.{problem}.published:solve",
        "memetic": f"ga.{problem}.memetic:solve",
        "local-search": f"ga.{problem}.baselines:local_search",
        "random": f"ga.{problem}.baselines:random_search",
    } | {name.replace("_", "-"): place for name, place in others.items()}
    return {name: f"truegap.{place}" for name, place in places.items() if place}


# An exact method that starts from a heuristic's solution is entered through `ga`.
_PROBLEMS = {
    "pmedian": _solvers("pmedian", exact="ga"),
    "tsp": _solvers("tsp", exact="ga"),
    "parking": _solvers(
        "parking",
        exact="ga",
        ga=None,
        two_stage="ga.parking.two_stage:solve_exactly",
        two_stage_ga="ga.parking.two_stage:solve_by_gas",
    ),
    "buildings": _solvers("buildings", exact="models"),
    "zones": _solvers("zones", exact="ga"),
    "roadworks": _solvers("roadworks", exact="models", milp=None),
    "busstops": _solvers("busstops", exact="ga"),
}

# Part of every stored run's key. Change one whenever its scorer's values change: users' runs are then repeated.
_SCORER_EDITIONS = {
    "pmedian": "score:6e25c9073f7a33747cdd",
    "tsp": "score:918783e9be8f9450a335",
    "parking": "score:7c01eebdd3e812fc405a",
    "buildings": "score:80766eb5cffedab1ef0b",
    "zones": "score:f0b2798e0244dd58a509",
    "roadworks": "score:657f1b5d657a6fb88f8d",
    "busstops": "score:a7a2b5f0ae9029956f17",
}


def scorer_edition(problem: Problem[Any]) -> str | None:
    """Stands for a built-in scorer's code, so that an upgrade which leaves its values alone costs no stored run."""
    is_ours = getattr(problem.score, "__module__", "").startswith(f"truegap.models.{problem.name}.")
    return _SCORER_EDITIONS.get(problem.name) if is_ours else None


def find_problem(name: "str | Problem[Any]", folder: Path = Path()) -> Problem[Any]:
    """A built-in problem, or the user's own as "file.py:NAME" or "module:NAME"."""
    if isinstance(name, Problem):
        return name
    if ":" in name:
        problem = load(name, folder)
        if not isinstance(problem, Problem):
            raise InputError(f"'{name}' is not a truegap.models.Problem; name one that is")
        return problem
    if name not in _PROBLEMS:
        raise unknown("problem", name, _PROBLEMS)
    return dataclasses.replace(load(f"truegap.models.{name}.problem:PROBLEM"), solvers=_PROBLEMS[name])


def built_in_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted(SUITE_FOLDER.glob("*.toml"))}


def listing() -> dict[str, Any]:
    """The built-in problems, each with its options and its solvers' settings, and the built-in suites' titles."""
    from .suite import load_suite

    problems = {}
    for name in _PROBLEMS:
        problem = find_problem(name)
        problems[name] = {
            "options": parameters(problem.read, skip=1),
            "generator": parameters(problem.generate, skip=0) if problem.generate else {},
            "solvers": {solver: parameters(load(place), skip=3) for solver, place in _PROBLEMS[name].items()},
        }
    return {"problems": problems, "suites": {name: load_suite(name).spec.title for name in built_in_suites()}}
