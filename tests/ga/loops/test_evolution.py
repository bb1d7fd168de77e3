import numpy as np

from truegap.ga.loops.evolution import Individual, evolve, iterate
from truegap.models import Budget


class Ones:
    """Counts zeros, and has no mutation: only crossover can improve on an initial individual."""

    def __init__(self):
        self.rng, self.started = np.random.default_rng(0), 0

    def initial(self):
        self.started += 1
        genes = self.rng.random(60) < 0.5
        return Individual(-genes.sum(), genes)

    def breed(self, parent, mate):
        genes = parent.genes | (mate or parent).genes
        return Individual(-genes.sum(), genes)


def test_a_population_combines_what_restarts_cannot():
    budget, restarted = Budget(iterations=200, sense="max"), Ones()
    assert evolve(Ones(), np.random.default_rng(0), budget, 4, default=1).cost == -60
    assert budget.best == 60
    assert iterate(restarted, Budget(iterations=200), patience=3, default=1).cost > -60
    assert restarted.started == 50
