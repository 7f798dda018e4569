"""An archive that is thinned by niche count."""

from typing import Any

from attrs import frozen

from composer.kernels.sharing import DYNAMIC, least_crowded, niche_counts
from composer.model import Evaluated, Members, concatenate, operator, param
from composer.model.ranking import best_front

COEA = "Goh and Tan (2009)"
CCEA = "Tan, Yang and Goh (2006)"


def niche_radius() -> Any:
    return param(
        DYNAMIC,
        least=0,
        most=100,
        tune=(0, 0.1),
        doc="The niche radius, as a share of the archive's range; 0 derives it from `size`.",
    )


@operator("archive.niche", source=COEA)
@frozen
class NicheArchive:
    """Add to an archive of non-dominated members, then drop the most crowded until `size` are left.

    Crowding is the niche count, and is counted afresh after each drop.
    """

    size: int = param(100, least=1, doc="The most members.")
    radius: float = niche_radius()

    def __call__(self, archive: Evaluated, add: Evaluated) -> Evaluated:
        front = best_front(concatenate(archive, add))
        if len(front) <= self.size:
            return front
        return front.take(least_crowded(front.f, self.size, self.radius))


@operator("archive.sparsest", source=CCEA)
@frozen
class Sparsest:
    """Return the members with the least niche counts, or none until the archive is full.

    This is CCEA's extending operator: breeding from them fills the gaps of the front.
    """

    count: int = param(1, least=0, tune=(0, 5), doc="How many members.")
    size: int = param(100, least=1, doc="The members of a full archive.")
    radius: float = niche_radius()

    def __call__(self, archive: Evaluated) -> Members:
        members = archive.without_failures()
        counts = niche_counts(members.f, members.f, self.size, self.radius, graded=True)
        order = counts.argsort(kind="stable")
        return members.take(order[: self.count if len(members) >= self.size else 0])
