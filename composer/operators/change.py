"""Noticing that a problem has changed, and carrying what was learnt across the change."""

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.model import Evaluated, Genomes, Population, concatenate, operator, param
from composer.operators.archive.niche import COEA


@operator("change.detect", source=COEA)
@frozen
class Detect:
    """Raise a flag if a design, evaluated again, has other objectives or another violation.

    Rows are compared in order. Those that failed either time, or differ in genome, say nothing.
    """

    tolerance: float = param(
        1e-9,
        least=0,
        most=1,
        doc="Ignore differences up to this share of an output's greatest magnitude, as noise.",
    )

    def __call__(self, before: Evaluated, after: Evaluated) -> bool:
        count = min(len(before), len(after))
        alike = (before.x[:count] == after.x[:count]).all(axis=1)
        sound = (alike & ~before.failed[:count] & ~after.failed[:count]).nonzero()[0]
        old, new = (np.column_stack([each.f, each.violation])[sound] for each in (before, after))
        return bool((abs(new - old) > self.tolerance * abs(old).max(axis=0, initial=0)).any())


@operator("change.remember", source=COEA)
@frozen
class Remember:
    """Add a few members of an outdated archive to a temporal memory, and forget the oldest.

    The best in each objective are taken first, then others at random. The memory holds genomes,
    newest first, to be evaluated again.
    """

    count: int = param(5, least=0, tune=(0, 20), doc="R_size, how many members to add.")
    size: int = param(100, least=0, doc="The most that the memory holds.")

    def __call__(self, memory: Genomes, archive: Evaluated, *, rng: Generator) -> Genomes:
        archive = archive.without_failures()
        lots = rng.random(len(archive))
        if len(archive):
            lots[archive.f.argmin(axis=0)] -= 1
        both = concatenate(archive.take(lots.argsort()[: self.count]), memory)
        return Population(both.space, both.x[: self.size])


@operator("change.predict")
@frozen
class Predict:
    """Move genomes on by the shift of the median between two past fronts, and scatter them.

    Only variables on which the latest front has converged move: the others spread along the front,
    and their median says nothing. Choices stay, and so does everything until there are two fronts.
    The first genome is not scattered, so the plain prediction is always among those tried.
    """

    converged: float = param(
        0.1,
        least=0,
        most=1,
        doc="The widest interquartile range of a variable that moves, as a share of its range.",
    )
    spread: float = param(
        0.3, least=0, most=100, tune=(0, 1), doc="The scatter's deviation, as a share of the shift."
    )
    floor: float = param(
        0.01, least=0, most=1, tune=(0, 0.1), doc="Added to that, as a share of the range."
    )

    def __call__(
        self, genomes: Genomes, earlier: Genomes, latest: Genomes, *, rng: Generator
    ) -> Genomes:
        space = genomes.space
        earlier, latest = _sound(earlier), _sound(latest)
        if not (len(earlier) and len(latest)):
            return Population(space, genomes.x)
        low, median, high = np.quantile(latest.x, [0.25, 0.5, 0.75], axis=0)
        shift = median - np.median(earlier.x, axis=0)
        noise = rng.standard_normal(genomes.x.shape)
        noise[:1] = 0
        steps = shift + noise * (self.spread * abs(shift) + self.floor * space.span)
        moving = (high - low <= self.converged * space.span) & ~space.choices
        return genomes.varied(genomes.x + moving * steps)


def _sound(population: Population) -> Population:
    return population if population.f is None else population.without_failures()
