"""Solutions judged by a population of weights."""

from typing import Literal

import numpy as np
from attrs import frozen

from composer.kernels import Floats, kernel
from composer.model import Evaluated, Scored, Weights, operator, param

SAFE = "Sipper, Moore and Urbanowicz (2019)"


@operator("score.weighted_sum", source=SAFE)
@frozen
class WeightedSum:
    """Score each member by the least weighted sum of its objectives, over all the weights.

    Each genome of weights is scaled to add up to 1. If it is all zeros, or there is none, the
    objectives count equally. Objectives are summed in their own units.
    """

    rule: Literal["least", "reciprocal"] = param(
        "least",
        doc='"reciprocal" ranks by the largest 1 / sum, and so passes over negative sums.',
    )

    def __call__(self, population: Evaluated, weights: Weights) -> Scored:
        shares = _shares(weights.x)
        if self.rule == "least" and shares.shape[1] == 2:
            # The sum is linear in the first share, so it is least at one of the two ends.
            shares = shares[[shares[:, 0].argmin(), shares[:, 0].argmax()]]
        floor = -np.inf if self.rule == "least" else 0.0
        sums = np.full(len(population), np.inf)
        _lower_to_least_sums(population.f, shares, floor, sums)
        return population.scored(sums)


def _shares(weights: Floats) -> Floats:
    if not len(weights):
        weights = np.ones((1, weights.shape[1]))
    totals = weights.sum(axis=1, keepdims=True)
    equal = np.full(weights.shape, 1 / weights.shape[1])
    return np.asarray(np.divide(weights, totals, out=equal, where=totals > 0))


@kernel
def _lower_to_least_sums(f: Floats, shares: Floats, floor: float, sums: Floats) -> None:
    for row in range(len(f)):
        for weighting in range(len(shares)):
            total = 0.0
            for objective in range(f.shape[1]):
                total += shares[weighting, objective] * f[row, objective]
            if floor <= total < sums[row]:
                sums[row] = total
