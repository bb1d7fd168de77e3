"""The first start, on an empty cache, beside that of release 1. Run it in a clone, on an otherwise idle machine."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from truegap.compare.reporting.blocks import Code, Heading, Paragraph, Table
from truegap.compare.reporting.document import write_document
from truegap.compare.running.machine import describe_machine

ROOT = Path(__file__).parent.parent
RELEASE_1 = "6c81205cb762a0ad82ff6a16c0d7e6849e53608b"
COMMANDS = {
    "solve pmedian towns.csv --p 2 --solver exact --plot towns.png --out towns.geojson": 4.0,
    "bench": 2.5,
}
"""Each with its target: how many times as fast the first start is to be."""


def export(commit: str, folder: Path) -> Path:
    """A folder from which Python imports that commit's truegap."""
    (folder / "truegap").mkdir(parents=True)
    archive = folder / "source.tar"
    subprocess.run(["git", "archive", "--output", archive, commit, "models", "ga", "compare"], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder / "truegap")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)  # As pip does.
    return folder


def cold_and_warm(source: Path, command: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        towns = re.findall(r"```csv\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[0]
        Path(scratch, "towns.csv").write_text(towns)
        environment = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(Path(scratch, "cache"))}

        def timed() -> float:
            shutil.rmtree(Path(scratch, "reports"), ignore_errors=True)
            words, started = [sys.executable, "-m", "truegap.compare", *command.split()], time.perf_counter()
            subprocess.run(words, cwd=scratch, env=environment, check=True, capture_output=True)
            return time.perf_counter() - started

        return timed(), timed()


def main(folder: Path) -> None:
    release, head, rows = export(RELEASE_1, folder / "release"), export("HEAD", folder / "head"), []
    for command, target in COMMANDS.items():
        starts = zip(("first", "second"), cold_and_warm(release, command), cold_and_warm(head, command), strict=True)
        for (start, before, now), least in zip(starts, (target, 1.0), strict=True):
            rows.append(
                {
                    "Command": command.split()[0],
                    "Start": start,
                    "Release 1": f"{before:.1f} s",
                    "Now": f"{now:.1f} s",
                    "Ratio": f"{before / now:.2f} times as fast",
                    "Target": f"{least:g}, {'met' if before / now >= least else 'missed'}",
                }
            )
    method = (
        "Each figure is one measurement of the whole command: the README's first solve, and the default bench. The "
        "first start has an empty cache of kernels. The second has the cache of the first, but no stored run. "
        f"Run on {describe_machine()}."
    )
    blocks = [Heading("The first start", 1), Table.of("starts", rows), Paragraph(method)]
    write_document([*blocks, Code("python benchmarks/cold_start.py")], Path("reports/cold-start"))
    print(*rows, sep="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
