"""COEA's order."""

from attrs import frozen
from numpy.random import Generator

from composer.kernels.dominance import dominator_counts
from composer.kernels.sharing import niche_counts
from composer.model import Evaluated, Scored, operator, param
from composer.operators.archive.niche import COEA, niche_radius


@operator("score.archive_rank", source=COEA)
@frozen
class ArchiveRank:
    """Score by how many members of the archive dominate a row, then by its niche count there.

    Ties fall at random, so that an isolated point of the front cannot win every time.
    """

    size: int = param(100, least=1, doc="The members of a full archive.")
    radius: float = niche_radius()
    tie_rule: bool = param(
        True, doc="Between equal ranks, first prefer fewer dominators in the population itself."
    )

    def __call__(self, population: Evaluated, archive: Evaluated, *, rng: Generator) -> Scored:
        f, violation, archive = population.f, population.violation, archive.without_failures()
        return population.scored(
            1 + dominator_counts(f, violation, archive.f, archive.violation),
            dominator_counts(f, violation, f, violation) if self.tie_rule else 0,
            niche_counts(f, archive.f, self.size, self.radius, graded=False),
            rng.random(len(f)),
        )
