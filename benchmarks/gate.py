"""Simulate the regression gate on real runs: how often it raises a false alarm, and what loss it catches."""

import tempfile
from pathlib import Path

import numpy as np

from truegap import compare
from truegap.compare.gating.regression import DEFAULT_MIN_EFFECT, has_regressed
from truegap.compare.reporting.blocks import Code, Heading, Paragraph, Table
from truegap.compare.reporting.wording import percent
from truegap.compare.reporting.writing import write_document

POOL, TRIALS = 400, 2000
POPULATIONS = (40, 32, 24, 16, 10)
DESIGNS = ((1, 10), (4, 10), (4, 30))


def error_pools() -> dict[int, np.ndarray]:
    """For each population of the published p-median GA, its errors by instance and seed."""
    suite = {
        "seeds": POOL,
        "instances": [{"problem": "pmedian", "input": "generated:{1..4}", "nodes": 60, "p": 8}],
        "solvers": [{"name": str(size), "solver": "ga", "settings": {"population": size}} for size in POPULATIONS],
    }
    with tempfile.TemporaryDirectory() as folder:
        runs = compare.bench(suite, out=folder)[0].runs
    return {size: runs["error"][runs["solver"] == str(size)].to_numpy().reshape(-1, POOL) for size in POPULATIONS}


def alarm_rate(before: np.ndarray, after: np.ndarray, instances: int, seeds: int) -> float:
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(TRIALS):
        losses = [rng.choice(after[one], seeds) - rng.choice(before[one], seeds) for one in range(instances)]
        alarms += has_regressed(losses, DEFAULT_MIN_EFFECT)[0]
    return 100 * alarms / TRIALS


def main() -> None:
    pools = error_pools()
    rates = {size: [alarm_rate(pools[POPULATIONS[0]], pools[size], *design) for design in DESIGNS] for size in pools}
    rows = [
        {"Population": size, "Mean error": percent(pools[size].mean())}
        | {f"{n} x {seeds} runs": f"{rate:.2f}%" for (n, seeds), rate in zip(DESIGNS, rates[size], strict=True)}
        for size in POPULATIONS
    ]
    caught = next((size for size in POPULATIONS if rates[size][1] >= 90), None)
    false_alarms = f"{max(rates[POPULATIONS[0]]):.2f}%"
    finding = f"On an unchanged solver with new random numbers, the gate failed in at most {false_alarms} of trials."
    if caught:
        finding += (
            f" With 4 instances and 10 seeds it caught, in {rates[caught][1]:.0f}% of trials, a rise in mean error "
            f"from {percent(pools[POPULATIONS[0]].mean())} to {percent(pools[caught].mean())}."
        )
    method = (
        f"The published p-median GA ran {POOL} seeds on each of four generated instances (60 nodes, p = 8) at each "
        f"population. Each cell is the share of {TRIALS:,} trials in which the gate failed, with a baseline drawn from "
        f"the runs at {POPULATIONS[0]} and new runs drawn independently from the row's. The columns give instances "
        "times seeds, and the first row is the rate of false alarms."
    )
    blocks = [Heading("The regression gate: false alarms and power", 1), Paragraph(finding), Table.of("alarms", rows)]
    write_document([*blocks, Paragraph(method), Code("python benchmarks/gate.py")], Path("reports/gate"))
    print(finding)


if __name__ == "__main__":
    main()
