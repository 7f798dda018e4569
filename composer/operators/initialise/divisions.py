"""The space of CoGDE-MOEA's ε-individuals, and samples of it."""

from typing import Annotated, TypeAlias

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.kernels.boxes import FEWEST_DIVISIONS, MOST_DIVISIONS
from composer.model import Over, Population, Space, operator, param, rows

COGDE = "Menchaca-Méndez and others (2019)"


def _division_space(objectives: int) -> Space:
    return Space.of(np.full(objectives, FEWEST_DIVISIONS), MOST_DIVISIONS, "integer", "divisions")


DIVISIONS = Over("divisions", _division_space)

Divisions: TypeAlias = Annotated[Population, DIVISIONS]
"""Grids: genomes that say into how many parts each objective is cut. ε is one over that."""


@operator("initialise.divisions", source=COGDE)
@frozen
class RandomDivisions:
    """Draw grids: for each objective, a whole number of divisions from 2 to `most`."""

    size: int = rows(doc="How many to draw.", least=0)
    most: int = param(
        100,
        least=FEWEST_DIVISIONS,
        most=MOST_DIVISIONS,
        tune=(2, 200),
        doc="The most divisions that a grid starts with.",
    )

    def __call__(self, *, objectives: int, rng: Generator) -> Divisions:
        drawn = rng.integers(FEWEST_DIVISIONS, self.most, (self.size, objectives), endpoint=True)
        return Population(_division_space(objectives), drawn.astype(float))
