import sys

import pytest


@pytest.fixture(autouse=True)
def no_step_summary(monkeypatch):
    monkeypatch.delenv("GITHUB_STEP_SUMMARY", raising=False)


@pytest.fixture
def truegap(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder. Gives the exit code, standard output and error."""
    from truegap.compare.cli import main
    from truegap.models.clock import COMPILING

    monkeypatch.chdir(tmp_path)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["truegap", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        return ending.value.code, out, err.replace(f"{COMPILING}\n", "")

    return command
