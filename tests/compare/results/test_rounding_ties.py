"""Listed optima whose distances lie exactly where their rounding jumps."""

import itertools

import numpy as np
import pytest

from rounding_ties import Tie, decide, find_ties, listed_values, ties_of, usable_ties, with_ties
from support import instance_of, public
from truegap.compare.results.references import published
from truegap.models.fingerprints import fingerprint
from truegap.models.formats.distances import distance_matrix
from truegap.models.pmedian import PMedian, score

CONFIRMED = {
    "tsp": {"d198", "tsp225", "d493", "u574", "d657", "u724", "fl1400", "fl1577"},
    "parking": {"d198 ring_star=3", "d198 ring_star=7"},
    "pmedian": {"fl1400", "fl3795"},
}
"""By benchmarks/rounding_ties.py. Run it before adding a name."""


def listed_as(label):
    listed = next(listed for listed in listed_values() if listed.label == label)
    public(listed.file)
    return listed


@pytest.mark.parametrize(
    ("rounding", "ends", "tie"),
    [
        ("nearest", (0.2, 0.7), Tie(0, 1, lower=0, ours=1, exact=1)),
        ("nearest", (0.8, 2.3), Tie(0, 1, lower=1, ours=1, exact=2)),
        ("floor", (0.4, 1.4), Tie(0, 1, lower=0, ours=0, exact=1)),
        ("ceil", (1.2, 2.2), Tie(0, 1, lower=1, ours=2, exact=1)),
        ("nearest", (1.0, 2.5), None),
        ("floor", (0.4, 0.4), None),
    ],
)
def test_a_tie_counts_only_where_the_arithmetic_decides_it(rounding, ends, tie):
    points = np.column_stack([ends, (0, 0)])
    assert find_ties(points, "euclidean", rounding) == ([tie] if tie else [])


def test_the_bound_never_rules_out_a_tie_that_a_good_solution_uses():
    points = np.column_stack([np.round(0.4 + np.array([0, 1, 3, 4, 7, 20, 22, 23, 27]), 1), np.zeros(9)])
    ties = find_ties(points, "euclidean", "floor")
    instance = PMedian(distance_matrix(points, points, "euclidean", "floor"), np.ones(9), 2)
    lowest = PMedian(with_ties(instance.costs, ties, up=False), np.ones(9), 2)
    choices = list(itertools.combinations(range(9), 2))
    optimum = min(score(instance, sites) for sites in choices)
    good = [sites for sites in choices if score(lowest, sites) <= optimum]
    used = {
        tuple(sorted((client, min(sites, key=lowest.costs[client].__getitem__))))
        for sites in good
        for client in range(9)
    }
    usable = {tie[:2] for tie in usable_ties(instance, ties, optimum)}
    assert used & {tie[:2] for tie in ties} <= usable
    assert 0 < len(usable) < len(ties)


def test_no_value_with_ties_is_listed_as_optimal_unless_it_was_confirmed():
    for listed in listed_values():
        public(listed.file)
        if listed.status == "optimal" and ties_of(listed):
            names = CONFIRMED.get(listed.problem, ())
            assert any(f" {name} " in f"{listed.label} " for name in names), listed.label


def test_the_reference_for_d657_is_that_of_our_distances():
    listed = listed_as("tsp d657")
    ties = ties_of(listed)
    assert (len(ties), sum(tie.ours < tie.exact for tie in ties)) == (395, 89)
    reference = published(fingerprint("tsp", instance_of("tsp", listed.path)))
    assert (reference["value"], reference["status"]) == (48913, "optimal")
    assert "48912" in reference["remark"]


def test_a_shortest_tour_of_d657_is_shown_and_is_no_contradiction(truegap):
    code, out, _ = truegap("solve", "tsp", public("tsplib/tsp/d657.tsp"), "--target", 48913, "--iterations", 200_000)
    assert code == 0
    assert "objective: 48913" in out and "tour: 1, " in out
    assert "TSPLIB95 gives 48912" in out


@pytest.mark.parametrize(
    ("label", "reason"), [("tsp tsp225", "by proof"), ("pmedian fl1400 p=100 rounding=floor", "by bound")]
)
def test_values_that_hold_despite_their_ties(label, reason):
    listed = listed_as(label)
    decision = decide(listed, ties_of(listed), seconds=600)
    assert decision.optimum == listed.value and decision.reason.startswith(reason)
