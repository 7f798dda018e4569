"""Uniform samples of a space."""

from attrs import frozen
from numpy.random import Generator

from composer.model import Population, Solutions, Space, operator, rows


@operator("initialise.uniform")
@frozen
class Uniform:
    """Draw solutions uniformly from the problem's space."""

    size: int = rows(doc="How many to draw.", least=0)

    def __call__(self, *, space: Space, rng: Generator) -> Solutions:
        return Population(space, space.sample(self.size, rng))
