"""RM-MEDA's model: the Pareto set as a few flat pieces, with noise around each."""

from typing import Literal

import numpy as np
from attrs import define, frozen
from numpy.random import Generator

from composer.kernels import Floats
from composer.model import Evaluated, Genomes, Population, Space, operator, param, rows, value
from composer.operators.distribution._clustering import cluster

RM_MEDA = "Zhang, Zhou and Jin (2008)"

# A piece that is a single point shows no noise, and would only ever yield itself.
_LONE_DEVIATION = 0.1


@value
@define(eq=False)
class Pieces:
    """Flat pieces, a row each, in shares of the ranges of the variables that are not fixed."""

    space: Space
    members: Floats
    """The genomes that the pieces were fitted to."""

    means: Floats
    axes: Floats
    """Shaped (pieces, dimensions, variables). Each has length 1, or 0 where nothing varies."""

    lows: Floats
    highs: Floats
    """How far the members reach along each axis."""

    deviations: Floats
    """The standard deviation of the noise around each piece."""


@operator("distribution.local_pca", source=RM_MEDA)
@frozen
class LocalPca:
    """Split the genomes into clusters that each lie near a flat piece, and fit those pieces.

    Variables count as shares of their ranges, and choices as if they were in order.
    """

    clusters: int = rows(5, doc="K, the most pieces.")
    dimensions: int | None = param(
        None, least=1, doc="Of each piece. By default one less than the objectives, and at least 1."
    )
    rounds: int = param(50, least=1, most=1000, doc="The most rounds of assigning and fitting.")

    def __call__(self, population: Evaluated, *, rng: Generator) -> Pieces:
        space = population.space
        x = space.to_unit(population.without_failures().x).take(space.free, 1)
        dimensions = min(self.dimensions or max(population.f.shape[1] - 1, 1), x.shape[1])
        mixed = rng.permutation(len(x))
        means = x[mixed[: self.clusters]]
        axes = np.zeros((len(means), dimensions, x.shape[1]))
        labels = cluster(x, means, axes, self.rounds, mixed[::-1].copy())

        order = labels.argsort(kind="stable")
        filled, starts, sizes = np.unique(labels[order], return_index=True, return_counts=True)
        offsets = x[order] - means[labels[order]]
        along = np.einsum("rv,rdv->rd", offsets, axes[labels[order]])
        lows, highs = np.minimum.reduceat(along, starts), np.maximum.reduceat(along, starts)
        unexplained = np.add.reduceat((offsets**2).sum(axis=1) - (along**2).sum(axis=1), starts)
        freedom = np.maximum((sizes - 1) * (x.shape[1] - dimensions), 1)
        deviations = np.sqrt(np.maximum(unexplained, 0) / freedom)
        deviations[(lows == highs).all(axis=1)] = _LONE_DEVIATION
        return Pieces(space, x, means[filled], axes[filled], lows, highs, deviations)


@operator("distribution.sample", source=RM_MEDA)
@frozen
class Sample:
    """Draw genomes evenly from the pieces, stretched at their ends, and add each piece's noise.

    A piece is chosen in proportion to its volume. With no pieces, the whole space is sampled.
    """

    count: int = rows(least=0, doc="How many children.")
    copies: int = rows(1, doc="Blocks of siblings, for preselection to choose among.")
    extension: float = param(
        0.25, least=0, most=100, tune=(0, 1), doc="Added at each end of an axis, as a share of it."
    )
    reserved: int = param(0, least=0, doc="Children that each piece gets whatever its volume.")
    repair: Literal["midpoint", "clip", "redraw"] = param(
        "midpoint",
        doc="Put a stray gene halfway between its bound and the gene of the member in the same "
        "row, on the bound, or anywhere in its range.",
    )

    def __call__(self, pieces: Pieces, *, rng: Generator) -> Genomes:
        space, total = pieces.space, self.count * self.copies
        if not len(pieces.means) or not total:
            return Population(space, space.sample(total, rng))
        children = np.arange(total) % self.count
        extents = pieces.highs - pieces.lows
        volumes = extents.prod(axis=1)
        chosen = rng.choice(
            len(volumes), total, p=volumes / volumes.sum() if volumes.any() else None
        )
        in_turn = children // len(volumes) < self.reserved
        chosen[in_turn] = children[in_turn] % len(volumes)

        shares = rng.uniform(-self.extension, 1 + self.extension, (total, extents.shape[1]))
        along = pieces.lows[chosen] + shares * extents[chosen]
        x = pieces.means[chosen] + np.einsum("rd,rdv->rv", along, pieces.axes[chosen])
        x += pieces.deviations[chosen, None] * rng.standard_normal(x.shape)

        row, column = ((x < 0) | (x > 1)).nonzero()
        mended = (x[row, column] > 1).astype(float)
        if self.repair == "midpoint":
            mended = (mended + pieces.members[children[row] % len(pieces.members), column]) / 2
        elif self.repair == "redraw":
            mended = rng.random(len(row))
        x[row, column] = mended
        unit = np.zeros((total, space.variables))
        unit[:, space.free] = x
        return Population(space, space.from_unit(unit))
