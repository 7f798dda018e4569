"""Regions that live and grow by what they contribute to an archive."""

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.kernels import Ints
from composer.model import Genomes, Population, operator, rows
from composer.operators.regions.populations import CO_MOEA, Regions, inside


@operator("regions.eliminate", source=CO_MOEA)
@frozen
class Eliminate:
    """Drop the regions that hold no member of the archive, unless that is all of them."""

    def __call__(self, regions: Regions, archive: Genomes) -> Regions:
        kept = _contributions(regions, archive).nonzero()[0]
        if not len(kept):
            return regions
        return Regions(
            tuple(regions.populations[index] for index in kept),
            tuple(regions.sizes[index] for index in kept),
        )


@operator("regions.resize", source=CO_MOEA)
@frozen
class Resize:
    """Share out places in proportion to each region's members in the archive.

    A region that shrinks loses members at random. One that grows recruits in `regions.open`.
    """

    size: int = rows(30, doc="The places to share out, for each region that there is.")
    least: int = rows(2, doc="The fewest places that a region gets.")

    def __call__(self, regions: Regions, archive: Genomes, *, rng: Generator) -> Regions:
        counts = _contributions(regions, archive)
        shares = counts / counts.mean() if counts.any() else np.ones(len(regions))
        sizes = tuple(max(round(self.size * share), self.least) for share in shares.tolist())
        populations = tuple(
            members.take(rng.permutation(len(members))[:size]) if len(members) > size else members
            for members, size in zip(regions.populations, sizes, strict=True)
        )
        return Regions(populations, sizes)


def _contributions(regions: Regions, archive: Population) -> Ints:
    return np.array([inside(members.space, archive).sum() for members in regions.populations])
