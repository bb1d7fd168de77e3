"""Write a finished branch and cut in the terms of a certificate, whose costs are the instance's and no form is wide."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats
from ..proofs.branch_and_cut import Bound
from ..proofs.formulation import Split
from ..proofs.record import Part
from .forms import node_charges, roles_of, unpacked
from .formulation import TourFormulation


def written(model: TourFormulation, costs: Floats, proof: Part) -> dict[str, Any]:
    numbers: dict[bytes, int] = {}

    def number(form: bytes) -> int:
        return numbers.setdefault(form, len(numbers))

    def write_bound(bound: Bound) -> dict[str, Any]:
        if bound.multipliers is None:
            # Charging each pinned edge its whole cost gives the length of the one tour that is left.
            edges = dict.fromkeys(row.form for row in bound.decisions if row.lower == 1)
            ends = {form: np.flatnonzero(roles_of([form], model.nodes)) for form in edges}
            prices = {form: float(costs[*pair % model.cities]) for form, pair in ends.items() if len(pair) == 2}
            return {"nodes": [0] * model.nodes, "cuts": list(map(number, prices)), "multipliers": [*prices.values()]}
        of_nodes, rows, of_cuts = bound.multipliers
        forms = [row.form for row in rows]
        of_nodes = of_nodes + node_charges(unpacked(forms, model.nodes), of_cuts) + model.potentials
        # No multiplier meets more edges than there are, so rounding them all costs less than the margin.
        share = bound.margin / (2 * len(model.costs) * (len(forms) + 4))
        return {
            "nodes": _shortened(of_nodes, share),
            "cuts": list(map(number, forms)),
            "multipliers": _shortened(of_cuts, share),
        }

    def write_split(split: Split) -> int:
        return number(split[0].form)

    tree = proof.listed(write_bound, write_split)
    return {"cuts": [_sets(role) for role in roles_of(list(numbers), model.nodes)], "tree": tree}


def _shortened(values: Floats, error: float) -> list[float]:
    return (values.round(math.ceil(-math.log10(error))) if 1e-12 < error < 1e12 else values).tolist()


def _sets(role: Any) -> list[list[int]]:
    teeth = [np.flatnonzero(role >> 1 == tooth).tolist() for tooth in range(1, role.max() // 2 + 1)]
    return [np.flatnonzero(role & 1).tolist(), *teeth]
