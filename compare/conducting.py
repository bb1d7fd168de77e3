"""Run a suite: prove the references, then run the solvers, storing each run as it finishes."""

import os
from collections.abc import Sequence

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from ..models import InputError, clock
from .planning import Entry, jobs_for
from .records import Manifest
from .references import resolve
from .results import Results
from .running.pool import Job, LocalPool
from .store import Store
from .suite import Suite


def conduct(
    suite: Suite,
    entries: list[Entry],
    store: Store,
    *,
    command: str,
    jobs: int,
    progress: bool,
    proofs: Store | None = None,
) -> Results:
    """Do whatever `store` lacks. Proofs are kept in `proofs` too, if that is given."""
    if not 1 <= jobs <= max(64, 4 * (os.cpu_count() or 1)):
        raise InputError(f"--jobs is {jobs}; choose from 1 up to about the number of cores, {os.cpu_count()}")
    console = Console(stderr=True, quiet=not progress)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    announced: list[bool] = []

    def announce_compilation() -> None:
        if not announced:
            announced.append(True)
            console.print(clock.COMPILING)

    with LocalPool(jobs, announce_compilation) as pool, Progress(*columns, console=console) as bars:

        def complete(wanted: Sequence[Job], title: str) -> None:
            unique = {job.key: job for job in wanted}
            done = store.runs(unique)
            bar = bars.add_task(f"{suite.name}: {title}", total=len(unique), completed=len(done), visible=bool(unique))
            for key, run in pool.run([job for key, job in unique.items() if key not in done]):
                store.add(key, run)
                bars.advance(bar)

        proof_jobs = [entry.proof for entry in entries if entry.proof]
        keys = [job.key for job in proof_jobs]
        _copy_proofs(keys, proofs, store)
        complete(proof_jobs, "proving optima")
        _copy_proofs(keys, store, proofs)
        manifest, solver_jobs = _plan(suite, entries, store, command)
        store.set_manifest(manifest)
        complete(solver_jobs, "running solvers")
    return Results.load(store, manifest)


def _copy_proofs(keys: list[str], source: Store | None, target: Store | None) -> None:
    if source and target:
        for key, run in source.runs(keys).items():
            if run.status == "optimal":
                target.add(key, run)


def _plan(suite: Suite, entries: list[Entry], store: Store, command: str) -> tuple[Manifest, list[Job]]:
    proofs = store.runs(entry.proof.key for entry in entries if entry.proof)
    planned, all_jobs = [], []
    for index, entry in enumerate(entries):
        reference = resolve(entry.case, proofs.get(entry.case.proof_key or ""))
        for spec, solver in entry.solvers:
            jobs = jobs_for(suite, entry, spec, solver, reference.value)
            planned += [(index, spec.name, job.task.seed, job.key) for job in jobs]
            all_jobs += jobs
    manifest = Manifest(
        name=suite.name,
        title=suite.spec.title or suite.name,
        description=suite.spec.description,
        command=command,
        cases=[entry.case for entry in entries],
        planned=planned,
    )
    return manifest, all_jobs
