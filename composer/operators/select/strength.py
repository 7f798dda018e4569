"""SPEA2's order, and its choice of survivors."""

import math

import numpy as np
from attrs import frozen

from composer.kernels import Floats, kernel
from composer.kernels.distances import nearest, scaled_to_unit
from composer.kernels.dominance import dominates
from composer.model import Evaluated, Scored, operator, param
from composer.operators.select.closest_pair import ClosestPair


@operator("select.strength", source="Zitzler, Laumanns and Thiele (2001)")
@frozen
class Strength:
    """Keep the members of least fitness, and thin a front that is too large by closest pair.

    A member's strength is how many it dominates. Its fitness is the sum of its dominators'
    strengths, plus a density that falls with the distance to its k-th nearest neighbour.
    Distances are scaled to the pool's range.
    """

    size: int = param(least=1, doc="How many to keep.")
    neighbour: int | None = param(
        None, least=1, most=1000, tune=(1, 20), doc="k. By default, the root of the pool's size."
    )

    def __call__(self, pool: Evaluated) -> Scored:
        feasible, fitness = pool.violation == 0, np.zeros(len(pool))
        if feasible.any():
            fitness[feasible] = self._fitness(pool.f[feasible])
        scored, leading = pool.scored(fitness), feasible & (fitness < 1)
        if np.count_nonzero(leading) > self.size:
            return ClosestPair(size=self.size)(scored.take(leading))
        return scored.take(scored.best_first()[: self.size])

    def _fitness(self, f: Floats) -> Floats:
        unit, fitness = scaled_to_unit(f, f), np.zeros(len(f))
        squares = nearest(unit, unit, 1 + (self.neighbour or math.isqrt(len(f))))[1]
        _add_strengths(f, fitness)
        return np.asarray(fitness + 1 / (np.sqrt(squares[:, -1]) + 2))


@kernel
def _add_strengths(f: Floats, fitness: Floats) -> None:
    for row in range(len(f)):
        strength = 0
        for other in range(len(f)):
            strength += dominates(f, row, f, other)
        for other in range(len(f) if strength else 0):
            fitness[other] += strength * dominates(f, row, f, other)
