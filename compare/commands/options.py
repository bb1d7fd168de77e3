"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
Command = Annotated[str | None, Option(help="A program with its arguments, as the solver.", metavar="WORDS")]
SolverSettings = Annotated[list[str] | None, Option("--set", help="A solver's setting.", metavar="NAME=VALUE")]
Data = Annotated[
    Path | None, Option(help="Folder of public data sets [default: TRUEGAP_DATA, or the cache].", metavar="DIR")
]
Jobs = Annotated[int, Option(help="Runs at a time, each in its own process.", metavar="N")]
Out = Annotated[Path, Option(help="Each report goes to DIR/<suite>/report.md.", metavar="DIR")]
Scheduler = Annotated[str | None, Option(help="Run on this Dask cluster instead.", metavar="ADDRESS")]
SuiteName = Annotated[str, Argument(help="A built-in name or a TOML file.")]
