"""The baseline file: each run's objective, by the instance's content, the solver's name and the seed."""

import json
from pathlib import Path

from ...models import InputError, Settings
from ...models.fingerprints import portable_fingerprint
from ...models.formats.text import read_text
from ..results.files import write_atomically
from ..results.results import by_case, by_solver
from ..suites.entries import Entry
from .verdict import Judged

FORMAT_VERSION = 2
"""Format 2 adds the portable fingerprint."""


class _Series(Settings):
    instance: str
    fingerprint: str
    portable: str | None = None
    solver: str
    objectives: dict[int, float]


class _File(Settings):
    format: int
    runs: list[_Series]


class Baseline:
    def __init__(self, series: list[_Series]) -> None:
        self._by_name: dict[str | None, dict[str, dict[int, float]]] = {}
        for one in series:
            for name in filter(None, (one.fingerprint, one.portable)):
                self._by_name.setdefault(name, {}).setdefault(one.solver, {}).update(one.objectives)

    def objectives(self, entry: Entry) -> dict[str, dict[int, float]]:
        """The instance's objectives by solver and seed, even if they were found on a machine that rounds otherwise."""
        found = self._by_name.get(entry.case.fingerprint) or self._by_name.get(entry.case.former_fingerprint)
        return found or self._by_name.get(portable_fingerprint(entry.problem.name, entry.instance), {})


def write_baseline(file: Path, judged: Judged) -> None:
    """One line for each instance and solver, so that a change reads well in a diff."""
    lines = []
    portable = [portable_fingerprint(entry.problem.name, entry.instance) for entry in judged.entries]
    for index, solved in by_case(judged.results.runs.dropna(subset="objective")):
        case = judged.results.cases[index]
        names = {"instance": case.label, "fingerprint": case.fingerprint, "portable": portable[index]}
        for solver, runs in by_solver(solved):
            objectives = dict(zip(runs["seed"].tolist(), runs["objective"].tolist(), strict=True))
            lines.append(json.dumps(names | {"solver": solver, "objectives": objectives}))
    write_atomically(file, f'{{"format": {FORMAT_VERSION}, "runs": [\n' + ",\n".join(lines) + "\n]}\n")


def read_baseline(file: Path) -> Baseline:
    remedy = "write it with --update-baseline"
    if not file.exists():
        raise InputError(f"{file}: there is no such baseline; {remedy}")
    text = read_text(file)
    try:
        content = dict(json.loads(text))
        newer = content.get("format", 0) > FORMAT_VERSION
    except (ValueError, TypeError) as error:
        raise InputError(f"{file}: this is not a baseline ({error}); {remedy}") from None
    if newer:
        raise InputError(f"{file}: format {content['format']} is newer than this truegap reads; upgrade truegap")
    return Baseline(_File.parse(content, str(file)).runs)
