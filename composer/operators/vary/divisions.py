"""Mutation of grids, towards the number of boxes that is wanted."""

from typing import Annotated

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.model import Evaluated, Matings, operator, param
from composer.operators.initialise.divisions import COGDE, DIVISIONS, Divisions
from composer.operators.score.divisions import surplus


@operator("vary.divisions", source=COGDE)
@frozen
class Resize:
    """Coarsen a grid whose parents both keep enough of the front, and refine it if neither does.

    A coarser gene is drawn from a half to the whole of the parents' lesser one, and a finer gene
    from one to one and a half times their greater one. Other children are left alone.
    """

    size: int = param(least=1, doc="How many members of the front are to be kept.")
    rate: float = param(0.5, least=0, most=1, doc="The chance for each gene.")

    def __call__(
        self,
        genomes: Divisions,
        parents: Annotated[Matings, DIVISIONS],
        front: Evaluated,
        *,
        rng: Generator,
    ) -> Divisions:
        if not len(parents):
            return genomes.varied(genomes.x)
        theirs = parents.x.take(np.arange(len(genomes)), 1, mode="wrap")
        spare = surplus(theirs.reshape(-1, theirs.shape[2]), front, self.size)
        enough = spare.reshape(*theirs.shape[:2], 1) >= 0
        coarsen, refine = enough.all(axis=0), ~enough.any(axis=0)
        tosses, steps = rng.random((2, *genomes.x.shape))
        resized = np.where(
            coarsen, theirs.min(axis=0) * (1 - steps / 2), theirs.max(axis=0) * (1 + steps / 2)
        )
        mutated = (coarsen | refine) & (tosses < self.rate)
        return genomes.varied(np.where(mutated, resized, genomes.x))
