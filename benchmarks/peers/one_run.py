"""Prove or search one instance in a process of its own, and print the result as JSON.

python one_run.py METHOD PROBLEM INPUT OPTIONS SECONDS [CERTIFICATE]

`truegap` is whichever release the path leads to. CP-SAT cannot share a process with HiGHS, as it bundles another.
"""

import json
import sys
import time
from typing import Any


def by_truegap(problem: str, source: str, options: dict[str, Any], limit: float, file: str = "") -> dict[str, Any]:
    from truegap import compare

    asked = {"certificate": file} if file else {}
    started = time.perf_counter()
    result = compare.solve(problem, source, solver="exact", time_limit=limit, **asked, **options)
    solved = time.perf_counter()
    answer = {name: getattr(result, name) for name in ("status", "objective", "bound", "seconds")}
    answer["command_seconds"] = solved - started
    if file and result.certified:
        answer["verified"] = compare.verify(problem, source, file, **options).passed
        answer["verify_seconds"] = time.perf_counter() - solved
    return answer


def by_memetic(problem: str, source: str, options: dict[str, Any], limit: float) -> dict[str, Any]:
    """The options hold the seed and the target. With iterations that are never reached, the clock has no say."""
    from truegap import compare

    result = compare.solve(problem, source, solver="memetic", time_limit=limit, iterations=10**9, **options)
    return {"status": result.stop_reason, "objective": result.objective, "seconds": result.seconds}


def by_cp_sat(problem: str, source: str, options: dict[str, Any], limit: float) -> dict[str, Any]:
    """The circuit constraint on one worker, as in OR-Tools' own example. Building the model is not timed."""
    from ortools.sat.python import cp_model

    from truegap.compare.suites.inputs import find_problem, make_instance

    costs = make_instance(find_problem(problem), source, options).costs.astype(int).tolist()
    model, cities = cp_model.CpModel(), range(len(costs))
    arcs = [(i, j, model.new_bool_var("")) for i in cities for j in cities if i != j]
    model.add_circuit(arcs)
    model.minimize(cp_model.LinearExpr.weighted_sum([arc[2] for arc in arcs], [costs[i][j] for i, j, _ in arcs]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    solver.parameters.linearization_level = 2
    status = solver.status_name(solver.solve(model)).lower()
    objective = solver.objective_value if status in ("optimal", "feasible") else None
    return {"status": status, "objective": objective, "bound": solver.best_objective_bound, "seconds": solver.wall_time}


if __name__ == "__main__":
    method, problem, source, options, limit, *file = sys.argv[1:]
    prove = by_cp_sat if method == "CP-SAT" else by_memetic if method.startswith("memetic") else by_truegap
    print(json.dumps(prove(problem, source, json.loads(options), float(limit), *file)))
