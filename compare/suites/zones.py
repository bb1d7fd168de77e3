"""The zones study's table of GA settings, beside ours and beside the random search that it did not run."""

from typing import Any

from ...models.zones import present
from ..reporting.blocks import Block, Heading, Paragraph, Table
from ..reporting.canvas import new_figure, picture
from ..reporting.wording import number, percent, share
from ..results import Results

# The objective of the study's one run at each setting.
_PUBLISHED = {
    "line": dict.fromkeys(("ga 0.75/10", "ga 0.75/30", "ga 0.6/10", "ga 0.6/30"), 803.529),
    "grid_own": {"ga 0.75/10": 1820.01, "ga 0.6/10": 1400.01}
    | dict.fromkeys(("ga 0.75/30", "ga 0.75/50", "ga 0.6/30", "ga 0.6/50"), 2240.01),
}


def sections(results: Results, instances: list[Any]) -> list[Block]:
    line, own, shared = (reference.value or 0.0 for reference in results.references[:3])
    remark = (
        f"The study's line optimum, 803.529, is not reproduced: its formula gives {number(line)} at the same zones, "
        f"{line / 803.529:.3f} times as much. Its grid optimum, 2240.01, is 0.01 above that of grid_own, "
        f"{number(own)}, which ignores the neighbours. The model that it describes, grid_shared, gives "
        f"{number(shared)} at the same zones. "
        "The study ran each setting once, and ran no random search; random here makes 1,530 draws, the most "
        "that the GA makes with a population of 30."
    )
    blocks: list[Block] = [Heading("Beside the published results"), Paragraph(remark)]
    for index, case in enumerate(results.cases[:3]):
        model = case.facts["model"]
        rows = [
            {"Solver": line.solver}
            | ({"Study": number(_PUBLISHED[model].get(line.solver))} if model in _PUBLISHED else {})
            | {"Best": number(line.best), "Worst": number(line.worst), "Mean error": percent(line.mean_error)}
            | {"Hit rate": share(line.hit_rate)}
            for line in results.summary_of(case.group).itertuples()
            if line.case == index
        ]
        blocks += [Heading(model, 3), Table.of(model, rows)]
    figure, panels = new_figure(2, width=10, height=4.2)
    for axes, index in zip(panels, (2, 4), strict=True):
        proof = results.proof(results.cases[index])
        assert proof is not None
        present.plot(instances[index], proof.solution, axes)
    caption = "Demand, and the zones that exact chooses: the study's grid, and a generated one with p = 12."
    return [*blocks, picture(figure, "heat-maps", caption)]
