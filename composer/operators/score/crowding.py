"""NSGA-II's order."""

import numpy as np
from attrs import frozen

from composer.kernels.crowding import rank_and_crowding
from composer.model import Evaluated, Scored, operator

NSGA2 = "Deb, Pratap, Agarwal and Meyarivan (2002)"


@operator("score.rank_crowding", source=NSGA2)
@frozen
class RankCrowding:
    """Score by non-dominated front, and within a front by crowding distance."""

    def __call__(self, population: Evaluated) -> Scored:
        if not np.count_nonzero(population.violation):
            ranks, distances = rank_and_crowding(population.f)
        else:
            feasible = population.violation == 0
            ranks, distances = np.zeros(len(population), np.int64), np.zeros(len(population))
            ranks[feasible], distances[feasible] = rank_and_crowding(population.f[feasible])
        return population.scored(ranks, -distances)
