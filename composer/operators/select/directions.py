"""NSGA-III's survival: fronts first, then an even share for each reference direction."""

from contextlib import suppress

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.kernels import Flags, Floats, Ints, kernel
from composer.kernels.distances import scaled_to_unit
from composer.kernels.dominance import front_numbers
from composer.kernels.simplex import spread_weights
from composer.model import Evaluated, Members, operator, param, rows
from composer.model.ranking import feasible_first
from composer.operators.select._turns import turns

_OFF_AXIS = 1e6
_NEGLIGIBLE = 1e-3


@operator("select.directions", source="Deb and Jain (2014)")
@frozen
class Directions:
    """Keep the best non-dominated fronts, and of the last one those in the emptiest directions.

    Objectives are scaled by the plane through the pool's extreme members, and each member belongs
    to the nearest of some evenly spread directions.
    """

    size: int = param(least=1, doc="How many to keep.")
    directions: int | None = rows(None, doc="How many directions. By default, `size`.")

    def __call__(self, pool: Evaluated, *, rng: Generator) -> Members:
        return feasible_first(pool, self.size, lambda f: self._choose(f, rng))

    def _choose(self, f: Floats, rng: Generator) -> Ints:
        fronts = front_numbers(f)
        last = np.partition(fronts, self.size - 1)[self.size - 1]
        contenders = (fronts <= last).nonzero()[0]
        fronts = fronts[contenders]
        lines = spread_weights(self.directions or self.size, f.shape[1])
        lines /= np.linalg.norm(lines, axis=1, keepdims=True)
        niches, squares = np.empty(len(fronts), np.int64), np.empty(len(fronts))
        _associate(normalised(f[contenders], fronts == 0), lines, niches, squares)
        # A niche lines up those already kept or else its nearest member, then the rest by lot.
        kept = fronts < last
        leads = kept | (turns(niches, np.where(kept, -np.inf, squares)) == 0)
        places = turns(niches, rng.random(len(fronts)) - leads)
        order = np.lexsort((rng.random(len(fronts)), places, ~kept))
        return np.asarray(contenders[order[: self.size]])


def normalised(f: Floats, first_front: Flags) -> Floats:
    """`f` with the ideal point at 0, and the plane through the extremes cutting each axis at 1.

    Where there is no such plane, or it cuts an axis beyond every row, the rows' range serves.
    """
    unit = scaled_to_unit(f, f)
    best = unit[first_front]
    reach = best.max(axis=0)
    # Near an axis, convergence should decide which row is extreme, and not the last digits.
    rounded = np.where(best < _NEGLIGIBLE * np.median(best.sum(axis=1)), 0, best)
    penalties = np.where(np.eye(f.shape[1]), 1, _OFF_AXIS)
    extremes = best[(rounded * penalties[:, None]).max(axis=2).argmin(axis=1)]
    with suppress(np.linalg.LinAlgError):
        plane = np.linalg.solve(extremes, np.ones(len(extremes)))
        if ((plane > 0) & (plane < _OFF_AXIS)).all():
            return np.asarray(unit * np.maximum(plane, 1))
    return np.asarray(unit / np.where(reach > 1 / _OFF_AXIS, reach, 1))


@kernel
def _associate(points: Floats, lines: Floats, niches: Ints, squares: Floats) -> None:
    """Note each point's nearest line, given as a unit vector, and its squared distance from it."""
    for row in range(len(points)):
        longest, niches[row] = 0.0, 0
        for line in range(len(lines)):
            along = 0.0
            for objective in range(points.shape[1]):
                along += points[row, objective] * lines[line, objective]
            if along > longest:
                longest, niches[row] = along, line
        squares[row] = 0.0
        for objective in range(points.shape[1]):
            squares[row] += (points[row, objective] - longest * lines[niches[row], objective]) ** 2
