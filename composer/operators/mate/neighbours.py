"""Parents from neighbouring subproblems."""

from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.random import Generator

from composer.kernels import Floats, Ints, kernel
from composer.kernels.random import seed_from, seeded, uniform
from composer.model import Genomes, Indices, Matings, operator, param
from composer.operators.decompose.subproblems import Scopes, Subproblems
from composer.operators.mate._drawing import Mating, draw_stranger


class Neighbourly(NamedTuple):
    parents: Matings
    scopes: Scopes


@operator("mate.neighbours", source="Li and Zhang (2009)")
@frozen
class Neighbours(Mating):
    """Choose parents for each listed subproblem, from its neighbours or sometimes from everyone.

    Siblings come from the same pool. `scopes` tells `decompose.replace` which pool that was.
    """

    locality: float = param(0.9, least=0, most=1, doc="The chance of mating among neighbours.")
    own: bool = param(True, doc="Make the subproblem's own solution the first parent.")

    def __call__(
        self, population: Genomes, subproblems: Subproblems, indices: Indices, *, rng: Generator
    ) -> Neighbourly:
        x, near = population.x, subproblems.neighbours
        count = len(indices) if len(x) and len(near) else 0
        parents = np.empty((self.parents, count * self.copies, x.shape[1]))
        scopes = np.empty(count, int)
        _draw_parents(x, near, indices, self.locality, self.own, seed_from(rng), parents, scopes)
        return Neighbourly(Matings(population.space, parents), Scopes(scopes))


@kernel
def _draw_parents(
    x: Floats,
    near: Ints,
    indices: Ints,
    locality: float,
    own: bool,
    seed: int,
    parents: Floats,
    scopes: Ints,
) -> None:
    stream, family = seeded(seed), np.empty((len(parents), 1), np.int64)
    for mating in range(len(scopes)):
        subproblem = indices[mating] % len(near)
        local = uniform(stream) < locality
        scopes[mating] = subproblem if local else -1
        pool = near[subproblem] if local else np.arange(len(near))
        for child in range(mating, parents.shape[1], len(scopes)):
            for parent in range(len(parents)):
                drawn = parent > 0 or not own
                member = draw_stranger(stream, pool, family, parent, 0) if drawn else subproblem
                family[parent, 0], row = member, member % len(x)
                for column in range(x.shape[1]):
                    parents[parent, child, column] = x[row, column]
