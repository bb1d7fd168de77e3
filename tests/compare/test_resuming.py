"""Serial, parallel, interrupted and distributed runs of one suite give the same objectives."""

import json
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from support import ROOT, has_ended, wait_until
from truegap import compare

SOLVER = """
import os, time
from pathlib import Path
from helper import OFFSET

def solve(instance, rng, budget, folder):
    calls = Path(folder, "calls")
    with calls.open("a") as log:
        log.write(f"{os.getpid()}\\n")
    while Path(folder, "hold").exists() and len(calls.read_text().split()) > 5:
        time.sleep(0.02)
    return (rng.choice(30, instance.p, replace=False) + OFFSET) % 30
"""
SUITE = """
seeds = 6
iterations = 50
[[instances]]
problem = "pmedian"
input = "generated:1"
nodes = 30
p = [3, 5]
[[solvers]]
name = "mine"
python = "mine.py:solve"
settings = {{ folder = {folder} }}
[[solvers]]
name = "ga"
"""
BENCH = [sys.executable, "-m", "truegap.compare", "bench", "suite.toml"]


@pytest.fixture
def serial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOLVER)
    Path("helper.py").write_text("OFFSET = 0")
    Path("suite.toml").write_text(SUITE.format(folder=json.dumps(str(tmp_path))))
    found = objectives(out="serial")
    Path("calls").write_text("")
    return found


@pytest.fixture
def start():
    """Start processes that are sure to be ended, with their own children."""
    started = []

    def popen(command, **options):
        started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options))
        return started[-1]

    yield popen
    for process in started:
        process.kill()
        process.wait()


def objectives(**options):
    return compare.bench("suite.toml", **options)[0].runs["objective"].tolist()


def calls():
    return [int(pid) for pid in Path("calls").read_text().split()]


def stored():
    with closing(sqlite3.connect("reports/suite/runs.sqlite", timeout=60)) as database:
        return database.execute("SELECT count(*) FROM runs").fetchone()[0]


def test_only_what_is_missing_or_edited_runs_again(serial):
    assert (objectives(out="serial"), calls()) == (serial, [])
    Path("suite.toml").write_text(Path("suite.toml").read_text().replace("seeds = 6", "seeds = 7"))
    objectives(out="serial")
    assert len(calls()) == 2
    Path("helper.py").write_text("OFFSET = 11")
    assert objectives(out="serial")[:6] != serial[:6]
    assert len(calls()) == 2 + 14


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_bench_loses_no_finished_run_and_leaves_no_worker(serial, start, how):
    Path("hold").touch()
    bench = start(BENCH, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(lambda: len(calls()) == 6 and stored() == 2 + 5)
    bench.send_signal(how)
    assert bench.wait(60) != 0
    wait_until(lambda: has_ended(calls()[-1]))
    assert "it lacks 19 runs" in compare.report("reports")[0].path.read_text()
    Path("hold").unlink()
    assert objectives(jobs=2) == serial
    assert len(calls()) == 6 + 7


def test_two_commands_may_share_a_folder(serial, start):
    assert [bench.wait(120) for bench in [start(BENCH), start(BENCH)]] == [0, 0]
    assert compare.report("reports")[0].runs["objective"].tolist() == serial


def test_a_dask_cluster_that_loses_a_worker(serial, start, tmp_path):
    pytest.importorskip("distributed")
    (tmp_path / "elsewhere").mkdir()
    dask, loopback = (
        [sys.executable, "-m", "dask"],
        ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"],
    )
    card = tmp_path / "scheduler.json"
    start([*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", card], cwd="elsewhere")
    wait_until(lambda: card.exists() and card.read_text().endswith("}"))
    address = json.loads(card.read_text())["address"]
    workers = [
        start([*dask, "worker", address, *loopback, "--nthreads", "1", "--no-nanny"], cwd="elsewhere") for _ in range(2)
    ]

    Path("hold").touch()
    bench = start([*BENCH, "--scheduler", address])
    wait_until(lambda: len(calls()) >= 7)
    for name in ("mine.py", "helper.py"):  # The workers must not depend on the client's disk.
        Path(name).unlink()
    victim = psutil.Process(calls()[-1]).parent()
    assert victim.pid in [worker.pid for worker in workers]
    os.kill(victim.pid, signal.SIGKILL)
    wait_until(lambda: has_ended(calls()[6]))
    Path("hold").unlink()
    assert bench.wait(120) == 0
    assert compare.report("reports")[0].runs["objective"].tolist() == serial
    assert len(calls()) > 12
    wait_until(lambda: all(map(has_ended, calls())))


def test_a_store_of_format_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "runs.sqlite")) as database:
        database.executescript((ROOT / "tests/compare/fixtures/store-1.sql").read_text())
    (report,) = compare.report(tmp_path)
    assert report.runs["status"].tolist() == ["feasible", "feasible", "invalid", "invalid"]
    assert report.runs["error"].tolist()[:2] == [10, 10]
    assert "A stored remark." in report.path.read_text()


def test_a_suite_and_baseline_of_format_1_still_work(tmp_path):
    shutil.copytree(ROOT / "tests/compare/fixtures", tmp_path, dirs_exist_ok=True)
    verdict = compare.check(tmp_path / "suite-1.toml")
    assert verdict
    assert "the mean loss against the baseline" in [check.figure for check in verdict.checks]
