"""Thinning a front to one member for each box of a grid."""

from functools import cache
from typing import Annotated

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.kernels import Floats, Ints
from composer.kernels.boxes import FEWEST_DIVISIONS, MOST_DIVISIONS, occupy_boxes
from composer.kernels.distances import scaled_to_unit
from composer.model import Evaluated, Members, Population, Scored, Space, operator, param
from composer.model.ranking import feasible_first
from composer.operators.initialise.divisions import COGDE, DIVISIONS
from composer.operators.select.gd import GDE


@operator("select.epsilon", source=GDE)
@frozen
class Epsilon:
    """Keep one member for each box of a grid: the one nearest to the box's best corner.

    Each objective is scaled to the pool's range, and cut into 2, 3, 4, … parts until `size`
    members have found a box. With `epsilon` there is one fixed grid, and lots settle any surplus
    or shortfall. Dominance is not looked at, so give this a front.
    """

    size: int = param(least=1, doc="How many to keep.")
    epsilon: tuple[float, ...] = param(
        (),
        least=1 / MOST_DIVISIONS,
        most=1,
        tune=(0.01, 0.5),
        doc="The side of a box in each objective, as a share of its range.",
    )

    def refuses(self, space: Space, objectives: int) -> str | None:
        if len(self.epsilon) in (0, objectives):
            return None
        return (
            f"Give epsilon one value for each objective ({objectives}, not {len(self.epsilon)}), "
            "or [] to have the grid found in each generation."
        )

    def __call__(self, pool: Evaluated, *, rng: Generator) -> Members:
        return _thinned(pool, self.size, 1 / np.array([self.epsilon]), rng)


@operator("select.divisions", source=COGDE)
@frozen
class BestDivisions:
    """Keep one member for each box of the best grid: the one nearest to the box's best corner.

    Each objective is scaled to the pool's range, and lots settle any surplus or shortfall. With no
    grids this is `select.epsilon`. Dominance is not looked at, so give this a front.
    """

    size: int = param(least=1, doc="How many to keep.")

    def __call__(
        self, pool: Evaluated, grids: Annotated[Scored, DIVISIONS], *, rng: Generator
    ) -> Members:
        return _thinned(pool, self.size, grids.x[grids.best_first()[:1]], rng)


def _thinned(pool: Population, size: int, grid: Floats, rng: Generator) -> Population:
    """`grid` is one row of divisions, or is empty to ask for ever finer ones."""

    def choose(f: Floats) -> Ints:
        grids, most = (grid, len(f)) if grid.size else (_ever_finer(f.shape[1]), size)
        chosen = np.zeros(len(f), bool)
        occupy_boxes(scaled_to_unit(f, f), grids, most, chosen)
        return (rng.random(len(f)) - chosen).argsort()[:size]

    return feasible_first(pool, size, choose)


@cache
def _ever_finer(objectives: int) -> Floats:
    """Even grids. From 200 divisions they grow by up to 1%, so a front of copies soon ends them."""
    counts = [FEWEST_DIVISIONS]
    while counts[-1] < MOST_DIVISIONS:
        counts.append(counts[-1] + max(counts[-1] // 100, 1))
    return np.outer(counts, np.ones(objectives))
