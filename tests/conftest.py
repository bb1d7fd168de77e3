import sys

import pytest


@pytest.fixture
def truegap(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder. Gives the exit code, standard output and error."""
    from truegap.compare.cli import main

    monkeypatch.chdir(tmp_path)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["truegap", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return command
