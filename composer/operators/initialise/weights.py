"""Random weightings of the objectives."""

from attrs import frozen
from numpy.random import Generator

from composer.model import Population, Weights, operator, rows
from composer.model.types import weight_space


@operator("initialise.weights")
@frozen
class RandomWeights:
    """Draw genomes of one weight in [0, 1] per objective, to be bred like any others."""

    size: int = rows(doc="How many to draw.", least=0)

    def __call__(self, *, objectives: int, rng: Generator) -> Weights:
        space = weight_space(objectives)
        return Population(space, space.sample(self.size, rng))
