"""The archive that forgets nothing worth keeping."""

from attrs import frozen

from composer.kernels.covering import covering
from composer.model import Evaluated, concatenate, operator
from composer.model.ranking import best_front, least_violating


@operator("archive.unbounded")
@frozen
class Unbounded:
    """Keep every design that nothing has dominated; of those with equal objectives, the first.

    Until a feasible design is found, it keeps the least violating. The members of `archive` are
    not compared with each other, so start from `archive = []`.
    """

    def __call__(self, archive: Evaluated, add: Evaluated) -> Evaluated:
        archive, add = least_violating(archive), best_front(add)
        if not len(add) or (len(archive) and archive.violation[0] < add.violation[0]):
            return archive
        if not len(archive) or add.violation[0] < archive.violation[0]:
            return add
        _, refused = covering(archive.f, add.f)
        if refused.all():
            return archive
        add = add.take(~refused)
        beaten, _ = covering(-archive.f, -add.f)
        return concatenate(archive.take(~beaten) if beaten.any() else archive, add)
