"""Intermediate recombination, as in evolution strategies."""

import numpy as np
from attrs import frozen

from composer.model import Genomes, Matings, Population, operator


@operator("vary.intermediate")
@frozen
class Intermediate:
    """Give each child the mean of its parents.

    Integers are rounded, a half to the even one, and a choice is the first parent's.
    """

    def __call__(self, parents: Matings) -> Genomes:
        x, space = parents.x, parents.space
        return Population(space, space.repair(np.where(space.choices, x[0], x.sum(0) / len(x))))
