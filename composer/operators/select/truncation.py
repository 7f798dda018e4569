"""Survivors taken from the top of an order, or by lot."""

from attrs import frozen
from numpy.random import Generator

from composer.model import Evaluated, Genomes, Members, Scored, operator, param
from composer.operators.score.crowding import NSGA2, RankCrowding


@operator("select.best")
@frozen
class Best:
    """Keep the members with the best scores, best first."""

    size: int = param(least=0, doc="How many to keep.")

    def __call__(self, pool: Scored) -> Members:
        return pool.take(pool.best_first()[: self.size])


@operator("select.random")
@frozen
class Random:
    """Keep members drawn at random, none twice."""

    size: int = param(least=0, doc="How many to keep.")

    def __call__(self, pool: Genomes, *, rng: Generator) -> Members:
        return pool.take(rng.permutation(len(pool))[: self.size])


@operator("select.rank_crowding", source=NSGA2)
@frozen
class BestByRankCrowding:
    """Keep the best non-dominated fronts, and of the last one the least crowded members."""

    size: int = param(least=1, doc="How many to keep.")

    def __call__(self, pool: Evaluated) -> Scored:
        scored = RankCrowding()(pool)
        return scored.take(scored.best_first()[: self.size])
