"""`truegap list`."""

from typing import Any

from ..catalogue import SOLVERS, built_in_problem, built_in_suites
from ..suites.functions import load, parameters
from ..suites.suite import load_suite


def list() -> dict[str, Any]:
    """What is built in.

    Returns:
        Under `problems`, each one's `options`, those of its `generator`, and its `solvers` with their settings, all
        with their defaults. Under `suites`, each one's title.
    """
    problems = {}
    for name, solvers in SOLVERS.items():
        problem = built_in_problem(name)
        problems[name] = {
            "options": parameters(problem.read, skip=1),
            "generator": parameters(problem.generate, skip=0) if problem.generate else {},
            "solvers": {solver: parameters(load(place), skip=3) for solver, place in solvers.items()},
        }
    return {"problems": problems, "suites": {name: load_suite(name).spec.title for name in built_in_suites()}}


def shell() -> None:
    """Show the problems, their options and solvers, and the built-in suites."""
    known = list()
    for name, problem in known["problems"].items():
        print(name)
        print("  options:", *(_flag(option) for option in problem["options"]) if problem["options"] else ["none"])
        if problem["generator"]:
            print(
                "  options of generated:SEED:", *(_flag(option) for option in problem["generator"] if option != "seed")
            )
        for solver, settings in problem["solvers"].items():
            defaults = (f"{setting}={'auto' if value is None else value}" for setting, value in settings.items())
            print(f"  {solver:14}{' '.join(defaults)}".rstrip())
    print("suites")
    for name, title in known["suites"].items():
        print(f"  {name:14}{title}")


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
