"""Time and memory of `memetic` at one and ten times each problem's usual size, and on the largest public instances."""

import json
import os
import subprocess
import sys
from pathlib import Path

from truegap.compare.reporting.blocks import Code, Heading, Paragraph, Table
from truegap.compare.reporting.wording import seconds
from truegap.compare.reporting.writing import write_document
from truegap.compare.running.machine import describe_machine

SIZES = {
    "pmedian": ("--nodes 100 --p 10", "--nodes 1000 --p 100"),
    "tsp": ("--cities 100", "--cities 1000"),
    "parking": ("--lots 15 --customers 50 --p 5", "--lots 150 --customers 500 --p 50"),
    "buildings": ("--sites 20", "--sites 200"),
    "zones": ("--rows 8 --columns 8 --p 4", "--rows 20 --columns 32 --p 40"),
    "roadworks": ("--nodes 9 --works 8", "--nodes 45 --works 80"),
    "busstops": ("--candidates 80", "--candidates 800"),
}
LARGEST = (
    "pmedian data:tsplib/tsp/rl5934.tsp --rounding floor --p 10",
    "pmedian data:tsplib/tsp/rl5934.tsp --rounding floor --p 500",
    "tsp data:tsplib/tsp/pla7397.tsp",
)
ITERATIONS = 25


def measure(words: str) -> tuple[float, float]:
    """The solver's seconds, and the whole process's peak memory in MB."""
    command = [sys.executable, "-m", "truegap.compare", "solve", *words.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        answer = json.loads(process.stdout.read())
        peak = os.wait4(process.pid, 0)[2].ru_maxrss
    return answer["seconds"], peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    rows = []
    for problem, sizes in SIZES.items():
        measure(f"{problem} generated:1 {sizes[0]} --iterations {ITERATIONS}")  # The compiler's memory must not count.
        (time, memory), (time_10, memory_10) = (
            measure(f"{problem} generated:1 {size} --iterations {ITERATIONS}") for size in sizes
        )
        rows.append(
            {"Problem": problem, "Usual size": sizes[0], "Time": seconds(time), "Memory": f"{memory:.0f} MB"}
            | {"Ten times": sizes[1], "Its time": seconds(time_10), "Its memory": f"{memory_10:.0f} MB"}
        )
    largest = []
    for words in LARGEST:
        measure(f"{words} --time-limit 1")
        largest.append({"Instance": words, "Memory": f"{measure(f'{words} --time-limit 10')[1]:.0f} MB"})
    method = (
        f"Time is that of {ITERATIONS} iterations. Memory is the peak of the whole truegap solve process with its "
        f"kernels already compiled, Python and the libraries included. Run on {describe_machine()}."
    )
    blocks = [Heading("Time and memory as instances grow", 1), Table.of("sizes", rows)]
    blocks += [Paragraph("The largest public instances, at a time limit of 10 s:"), Table.of("largest", largest)]
    write_document([*blocks, Paragraph(method), Code("python benchmarks/scale.py")], Path("reports/scale"))
    print(*rows, *largest, sep="\n")


if __name__ == "__main__":
    main()
