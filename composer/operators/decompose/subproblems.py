"""Splitting a problem into scalar subproblems, one for each member of the population."""

from typing import Literal

import numpy as np
from attrs import define, evolve, frozen

from composer.kernels import Floats, Ints
from composer.kernels.distances import nearest
from composer.kernels.simplex import spread_weights
from composer.model import Evaluated, operator, param, rows, value

MOEAD = "Zhang and Li (2007)"
TCHEBYCHEFF = -1.0
IDEAL, SCALE = range(2)

# With a weight of zero, an end of the front would accept any value of that objective.
_LEAST_WEIGHT = 1e-4


@value
@define(eq=False)
class Subproblems:
    """Row r of a population holds the best solution of subproblem r."""

    weights: Floats
    neighbours: Ints
    frame: Floats
    """How objectives are measured: from the row `IDEAL`, and times the row `SCALE`."""

    penalty: float
    """PBI's penalty, or `TCHEBYCHEFF`."""

    normalised: bool

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def ideal(self) -> Floats:
        """The least of each objective over the feasible designs seen, or infinity."""
        return np.asarray(self.frame[IDEAL])

    def reaching(self, seen: Evaluated) -> "Subproblems":
        """The same subproblems, with an ideal point that no feasible row lies beyond."""
        frame = self.frame.copy()
        frame[IDEAL] = np.vstack([self.ideal, seen.f[seen.violation == 0]]).min(axis=0)
        return evolve(self, frame=frame)


@value
@define(eq=False)
class Scopes:
    """Where each mating's children compete."""

    neighbourhoods: Ints
    """The subproblem whose neighbours they meet, or -1 for the whole population."""


@operator("decompose.subproblems", source=MOEAD)
@frozen
class Decompose:
    """Give each member a weight vector, and find the neighbours of each.

    The weights are a simplex lattice. Where no lattice has as many points as the population, the
    widest gaps of the next smaller one are filled.
    """

    neighbours: int = rows(20, doc="T, the size of a neighbourhood.")
    scalarise: Literal["tchebycheff", "pbi"] = param(
        "tchebycheff", doc="How objectives and weights become one number."
    )
    penalty: float = param(5.0, least=0, tune=(0, 10), doc="PBI's cost of leaving the direction.")
    normalise_beyond: float = param(
        50.0,
        least=0,
        doc="If one objective's range in this population is over so many times another's, "
        "compare objectives as shares of their current range. 0 means always.",
    )

    def __call__(self, population: Evaluated) -> Subproblems:
        directions = spread_weights(len(population), population.f.shape[1])
        if self.scalarise == "pbi":
            weights = directions / np.linalg.norm(directions, axis=1, keepdims=True)
        else:
            weights = np.maximum(directions, _LEAST_WEIGHT)
        return Subproblems(
            weights,
            nearest(directions, directions, self.neighbours)[0],
            np.outer([np.inf, 1.0], np.ones(population.f.shape[1])),
            self.penalty if self.scalarise == "pbi" else TCHEBYCHEFF,
            self._scales_differ(population.without_failures().f),
        ).reaching(population)

    def _scales_differ(self, f: Floats) -> bool:
        ranges = np.ptp(f, axis=0) if len(f) else np.empty(0)
        least = ranges[ranges > 0].min(initial=np.inf)
        return bool(
            self.normalise_beyond == 0 or ranges.max(initial=0) / least > self.normalise_beyond
        )
