"""Hold every exact method against enumeration on thousands of awkward instances, and write reports/sweep.

python benchmarks/sweep.py [--jobs N] [--instances N]
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from awkward import KINDS, MAKERS, METHODS, SECONDS, VERIFIED, Finding, examine, examine_map
from truegap.compare.reporting.blocks import Block, Bullets, Code, Heading, Paragraph, Table
from truegap.compare.reporting.document import write_document
from truegap.compare.running.machine import describe_machine

MAPS, MAPS_PER_INSTANCE = "tsp, sparse maps", 0.05


def sweep(instances: int, jobs: int) -> dict[str, list[list[Finding]]]:
    """For each family of instances, the findings on each seed from 0."""
    families = {problem: (partial(examine, problem), instances) for problem in MAKERS}
    families[MAPS] = examine_map, int(MAPS_PER_INSTANCE * instances)
    with ProcessPoolExecutor(jobs) as pool:
        return {name: list(pool.map(one, range(seeds), chunksize=8)) for name, (one, seeds) in families.items()}


def tally(findings: list[list[Finding]], method: str) -> str:
    verdicts = Counter(finding.verdict for seed in findings for finding in seed if finding.method == method)
    return " / ".join(f"{verdicts[verdict]:,}" for verdict in ("proven", "open", "wrong")) if verdicts else "-"


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--instances", type=int, default=3000, help="for each problem")
    arguments = parser.parse_args()
    families = sweep(arguments.instances, arguments.jobs)

    answers = [(name, seed, one) for name, seeds in families.items() for seed, own in enumerate(seeds) for one in own]
    wrong = [
        f"{name}, seed {seed}, {one.method}: {one.detail}" for name, seed, one in answers if one.verdict == "wrong"
    ]
    enumerated = [one.verdict for name, _, one in answers if name != MAPS]
    finding = (
        f"{len(wrong):,} of {len(answers):,} answers on {sum(map(len, families.values())):,} instances were wrong. "
        f"On the {len(MAKERS) * arguments.instances:,} that can be enumerated, {enumerated.count('proven'):,} answers "
        f"were proofs, and {enumerated.count('open'):,} said that they were not."
    )
    rows = [
        {"Problem": name, "Instances": f"{len(seeds):,}"}
        | {method: tally(seeds, method) for method in [*METHODS, VERIFIED]}
        for name, seeds in families.items()
    ]
    method = [
        "Each cell counts answers that are proven / open / wrong. CBC and HiGHS solve the problem's PuLP model. An "
        "answer is wrong if enumeration beats its optimum or its bound, if it calls a feasible instance infeasible, "
        "or if it crashes or is invalid. It is open if it claims no proof and says nothing false. "
        "In the last column exact also writes a certificate, and is wrong too if that is rejected.",
        f"Seeds count from 0, and take these kinds of numbers in turn: {', '.join(KINDS)}. They are whole or "
        f"fractional, at scales from 1e-9 to 1e15. Each method has {SECONDS} s.",
        "Sparse maps have 15 to 49 cities, and 1e9, 1e12 or 1e15 where there is no road. The best tour of the three "
        "methods and memetic stands in for enumeration, and the MILPs and the certificates have only 1 s.",
        f"Run on {describe_machine()}.",
    ]
    blocks: list[Block] = [Heading("Proofs against enumeration, on awkward numbers", 1), Paragraph(finding)]
    blocks += [Table.of("answers", rows), *[Bullets(wrong)] * bool(wrong)]
    blocks += [Heading("Method"), Code(" ".join(["python benchmarks/sweep.py", *sys.argv[1:]])), Bullets(method)]
    write_document(blocks, Path("reports/sweep"))
    print(finding, *wrong, sep="\n")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
