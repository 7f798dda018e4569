"""How well a grid thins a front."""

from typing import Annotated

import numpy as np
from attrs import frozen

from composer.kernels import Floats, Ints
from composer.kernels.boxes import count_boxes
from composer.kernels.distances import scaled_to_unit
from composer.model import Evaluated, Population, Scored, operator, param
from composer.operators.initialise.divisions import COGDE, DIVISIONS, Divisions


def surplus(grids: Floats, front: Population, size: int) -> Ints:
    """How many boxes beyond `size` the front fills in each grid. 0 if it needs no thinning."""
    f = front.f[front.violation == 0] if np.count_nonzero(front.violation) else front.f
    counts: Ints = np.full(len(grids), size)
    if len(f) > size:
        count_boxes(scaled_to_unit(f, f), grids, counts)
    return counts - size


@operator("score.divisions", source=COGDE)
@frozen
class BoxCount:
    """Score each grid by how far the number of boxes that the front fills is from `size`.

    Too few costs a half more than as many too many. While the front has at most `size` feasible
    members, every grid scores 0.
    """

    size: int = param(least=1, doc="How many members of the front are to be kept.")

    def __call__(self, grids: Divisions, front: Evaluated) -> Annotated[Scored, DIVISIONS]:
        spare = surplus(grids.x, front, self.size)
        return grids.scored(np.where(spare < 0, 0.5 - spare, spare))
