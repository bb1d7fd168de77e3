import os
import signal
import subprocess
import sys

import pytest


@pytest.fixture(autouse=True)
def no_step_summary(monkeypatch):
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)


@pytest.fixture
def truegap(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder. Gives the exit code, standard output and error."""
    from truegap.compare.cli import main
    from truegap.models.runtime.clock import COMPILING

    monkeypatch.chdir(tmp_path)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["truegap", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        return ending.value.code, out, err.replace(f"{COMPILING}\n", "")

    return command


@pytest.fixture
def start():
    """Start processes that are sure to be ended, and that hear Ctrl-C even where the tests run in the background."""
    started = []
    hearing = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)} if os.name == "posix" else {}

    def popen(command, **options):
        silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen(command, **silent | hearing | options))
        return started[-1]

    yield popen
    for process in started:
        process.kill()
        process.wait()
