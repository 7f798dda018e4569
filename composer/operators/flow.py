"""Moving populations about, unchanged."""

import numpy as np
from attrs import frozen

from composer.model import Genomes, Members, operator


@operator("join")
@frozen
class Join:
    """Return the pool. With a list of edges it collects, and with `pool = []` it clears a state."""

    def __call__(self, pool: Genomes) -> Members:
        return pool


@operator("gate")
@frozen
class Gate:
    """Return the pool if `when` is true and `unless` is not, or else no rows."""

    def __call__(self, pool: Genomes, when: bool = True, unless: bool = False) -> Members:
        return pool if when and not unless else pool.take(np.arange(0))
