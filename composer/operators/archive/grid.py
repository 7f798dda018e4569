"""The archive of PAES, which the microGA and CO-MOEA share."""

from typing import Any

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.kernels import Floats, Ints, inner, kernel
from composer.kernels.dominance import dominates, same
from composer.kernels.grid import crowds
from composer.kernels.random import Stream, below, seed_from, seeded
from composer.model import Evaluated, concatenate, operator, param

PAES = "Knowles and Corne (2000)"


def grid_divisions() -> Any:
    return param(25, least=1, most=2**20, tune=(4, 64), doc="Parts of each objective's range.")


@operator("archive.grid", source=PAES)
@frozen
class Grid:
    """Keep non-dominated designs, and when full make room in the most crowded cell of a grid.

    Designs are offered one by one. The grid spans the members and the newcomer. A newcomer in a
    most crowded cell of a full archive is refused; any other displaces a random member of one.
    Until a feasible design is found, the least violating are kept. The members of `archive` are
    not compared with each other, so start from `archive = []`.
    """

    size: int = param(100, least=1, doc="The most designs to keep.")
    divisions: int = grid_divisions()

    def __call__(self, archive: Evaluated, add: Evaluated, *, rng: Generator) -> Evaluated:
        pool = concatenate(archive, add)
        members = np.empty(len(pool), np.int64)
        count = _offer(
            pool.f, pool.violation, len(archive), self.size, self.divisions, seed_from(rng), members
        )
        return pool.take(members[:count])


@kernel
def _offer(
    f: Floats, violation: Floats, held: int, size: int, divisions: int, seed: int, members: Ints
) -> int:
    """List the rows that stay, and count them. The first `held` rows are members already."""
    stream, count, least = seeded(seed), 0, np.inf
    for row in range(len(f)):
        least = min(least, violation[row])
    for row in range(len(f)):
        if violation[row] > least or least == np.inf:
            continue
        if row >= held:
            if _is_covered(f, row, members, count):
                continue
            count = _drop_dominated(f, row, members, count)
        members[count] = row
        count += 1
        if count > size:
            leaver = _most_crowded(stream, crowds(f, members, count, divisions))
            count -= 1
            members[leaver] = members[count]
    return count


@inner
def _is_covered(f: Floats, row: int, members: Ints, count: int) -> bool:
    place = 0
    while place < count and not (
        dominates(f, members[place], f, row) or same(f, members[place], row)
    ):
        place += 1
    return place < count


@inner
def _drop_dominated(f: Floats, row: int, members: Ints, count: int) -> int:
    kept = 0
    for place in range(count):
        if not dominates(f, row, f, members[place]):
            members[kept] = members[place]
            kept += 1
    return kept


@inner
def _most_crowded(stream: Stream, crowd: Ints) -> int:
    """The newcomer, who is last, if no cell is fuller than its own; else any in a fullest cell."""
    newcomer = len(crowd) - 1
    leaver, ties = newcomer, 0
    for place in range(newcomer):
        if crowd[place] > crowd[leaver]:
            leaver, ties = place, 1
        elif crowd[place] == crowd[leaver] and leaver != newcomer:
            ties += 1
            if below(stream, ties) == 0:
                leaver = place
    return leaver
