"""Genomes rewarded for being unlike the others."""

import numpy as np
from attrs import frozen

from composer.kernels.distances import nearest
from composer.model import Genomes, Scored, operator, param
from composer.operators.archive.novel import NOVELTY_SEARCH, Novelties


@operator("score.novelty", source=NOVELTY_SEARCH)
@frozen
class Novelty:
    """Score by the mean distance to the nearest genomes, among the other members and the archive.

    Further is better. Distances are Euclidean, in shares of each variable's range.
    """

    neighbours: int = param(15, least=1, most=1000, tune=(1, 30), doc="How many are averaged.")

    def __call__(self, population: Genomes, archive: Novelties | None = None) -> Scored:
        known = population.x if archive is None else np.concatenate([population.x, archive.x])
        points = population.space.to_unit(known)
        # Each member finds itself too, at no distance.
        _, squares = nearest(points[: len(population)], points, self.neighbours + 1)
        return population.scored(-np.sqrt(squares).sum(axis=1) / max(squares.shape[1] - 1, 1))
