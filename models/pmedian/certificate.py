"""Write a finished proof in the terms of a certificate. Its steps are the Lagrangian search's, or branch and cut's."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..proofs.branch_and_cut import Bound
from ..proofs.formulation import Row
from ..proofs.record import Part
from .formulation import Form, SiteFormulation


def written(proof: Part, model: SiteFormulation | None, costs: Floats) -> dict[str, Any]:
    numbers: dict[Form, int] = {}

    def write_bound(bound: Bound | Floats) -> dict[str, Any]:
        if not isinstance(bound, Bound):
            return {"prices": bound.tolist()}
        assert model is not None
        regions = [row for row in bound.decisions if row.lower == 1]
        if bound.multipliers is None:
            pinned = np.concatenate([sites for sites in map(_sites, regions) if len(sites) == 1])
            return {"prices": costs[:, pinned].min(axis=1).tolist()}
        of_equations, rows, of_rows = bound.multipliers
        by_form = dict(zip((row.form for row in rows), of_rows.tolist(), strict=True))
        # The checker finds the multipliers of the other rows for itself.
        cuts = [form for form in by_form if form in model.odd_sets]
        return {
            "prices": (of_equations[:-1] + model.nearest).tolist(),
            "cuts": [numbers.setdefault(form, len(numbers)) for form in cuts],
            "multipliers": [-by_form[form] for form in cuts],
            "bonuses": [by_form.pop(row.form, 0) for row in regions],
        }

    def write_cut(form: Form) -> list[list[int]]:
        assert model is not None
        return [[int(model.client_of[own[0]]), *model.pairs.site[own].tolist()] for own in model.odd_sets[form]]

    tree = proof.listed(write_bound, lambda split: (_sites(split[0]) if isinstance(split, tuple) else split).tolist())
    return {"cuts": list(map(write_cut, numbers)), "tree": tree}


def _sites(row: Row) -> Ints:
    return np.frombuffer(row.form[0], dtype=np.int32)
