"""Finding the variables on which good designs agree, and cutting regions along them."""

import itertools
from collections.abc import Iterator

import numpy as np
from attrs import frozen

from composer.kernels import Floats, Ints
from composer.model import Evaluated, Genomes, Space, concatenate, operator, param, rows, value
from composer.operators.regions.populations import CO_MOEA, Regions, confined, inside

_SHRINK = 0.2
"""The paper's factor from one scale of gaps to the next."""


@value
@frozen(eq=False)
class Cuts:
    """A row for each region, and a column for each variable."""

    parts: Ints
    """Into how many equal parts the interval should be cut."""

    covered: Floats
    """The share of the interval that the archive spans."""


@operator("regions.analyse", source=CO_MOEA)
@frozen
class Analyse:
    """Decide how finely to cut each variable of each region, from the archive's members in it.

    A variable whose values span less than `coverage` of its interval gets one cut for each of
    1/5, 1/25, … of the interval that exceeds the mean gap from a value to its nearest. A region
    with one member is halved along every variable, and one with none is left whole.
    """

    coverage: float = param(0.8, least=0, most=1, doc="A variable that spans this share is whole.")
    most_cuts: int = param(10, least=0, most=100, tune=(1, 10), doc="The most for one variable.")

    def __call__(self, regions: Regions, archive: Genomes) -> Cuts:
        boxes = [members.space for members in regions.populations]
        found = [self._analyse(box.to_unit(archive.x[inside(box, archive)])) for box in boxes]
        return Cuts(*map(np.array, zip(*found, strict=True)))

    def _analyse(self, shares: Floats) -> tuple[Ints, Floats]:
        count, variables = shares.shape
        if count < 2:
            return np.full(variables, 1 + min(count, self.most_cuts)), np.zeros(variables)
        gaps = np.diff(np.sort(shares, axis=0), axis=0, prepend=-np.inf, append=np.inf)
        mean_gap = np.minimum(gaps[:-1], gaps[1:]).mean(axis=0)
        scales = _SHRINK ** np.arange(1, self.most_cuts + 1)
        cuts = (mean_gap < scales[:, None]).sum(axis=0)
        covered = np.ptp(shares, axis=0)
        return 1 + cuts * (covered < self.coverage), covered


@operator("regions.split", source=CO_MOEA)
@frozen
class Split:
    """Cut each region into every combination of its variables' parts.

    A new region inherits the members, of the archive and of the old region, that lie in it. Each
    old region has an equal share of `most`. Within it, the variables take turns to gain a part,
    those that the archive spans least going first.
    """

    size: int = rows(30, doc="The fewest places in a new region.")
    most: int = rows(64, doc="The most regions that cutting may lead to.")

    def __call__(self, regions: Regions, cuts: Cuts, archive: Evaluated) -> Regions:
        allowance = max(self.most // len(regions), 1)
        populations = []
        for index, members in enumerate(regions.populations):
            row, box = index % len(cuts.parts), members.space
            heirs = concatenate(confined(box, archive), members)
            heirs = heirs.take(np.unique(heirs.x, axis=0, return_index=True)[1])
            parts = _affordable(box, cuts.parts[row], cuts.covered[row], allowance)
            populations += [confined(cell, heirs) for cell in _cells(box, parts)]
        sizes = tuple(max(len(members), self.size) for members in populations)
        return Regions(tuple(populations), sizes)


def _affordable(box: Space, wanted: Ints, covered: Floats, allowance: int) -> list[int]:
    """Parts for each variable, whose product is at most the allowance."""
    values = np.where(box.discrete | (box.span == 0), box.span + 1, np.inf)
    limits = np.minimum(wanted, values)
    parts, cells = [1] * box.variables, 1
    for level in range(2, int(limits.max()) + 1):
        for column in covered.argsort(kind="stable").tolist():
            grown = cells // parts[column] * level
            if level <= limits[column] and grown <= allowance:
                parts[column], cells = level, grown
    return parts


def _cells(box: Space, parts: list[int]) -> Iterator[Space]:
    intervals = map(_intervals, box.lower, box.upper, box.discrete, parts)
    for cell in itertools.product(*intervals):
        yield box.with_bounds(*np.array(cell).T)


def _intervals(low: float, high: float, discrete: bool, parts: int) -> list[tuple[float, float]]:
    """Equal parts. Those of a real variable touch; those of a discrete one share no value."""
    if not discrete:
        return list(itertools.pairwise(np.linspace(low, high, parts + 1)))
    starts = [low + int(high - low + 1) * part // parts for part in range(parts + 1)]
    return [(start, following - 1) for start, following in itertools.pairwise(starts)]
