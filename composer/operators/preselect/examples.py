"""The two training sets: designs that nothing has dominated, and the best of the others."""

import numpy as np
from attrs import define, frozen

from composer.kernels import Flags, Floats
from composer.kernels.dominance import front_numbers
from composer.model import Evaluated, Population, Space, concatenate, operator, param, value
from composer.operators.preselect._neighbours import Singles, in_blocks
from composer.operators.select.truncation import BestByRankCrowding

CPS = "Zhang, Zhou, Tang and Zhang (2017)"


@value
@define(eq=False)
class Examples:
    """Evaluated designs, labelled good or bad.

    A classifier of your own needs only `genomes` and `labels`. Either class may be empty.
    """

    good: Population
    bad: Population
    capacity: int
    space: Space
    good_blocks: Singles
    bad_blocks: Singles
    """The same genomes as shares of `space`, laid out for `preselect.cps`."""

    def __len__(self) -> int:
        return len(self.good.x) + len(self.bad.x)

    @property
    def genomes(self) -> Floats:
        """A row for each example, in the problem's own units."""
        return np.concatenate([self.good.x, self.bad.x])

    @property
    def labels(self) -> Flags:
        """For each row of `genomes`, whether it is good."""
        return np.arange(len(self)) < len(self.good)


@operator("preselect.examples", source=CPS)
@frozen
class FirstExamples:
    """Start the training sets: the non-dominated designs are good, and the others bad.

    Infeasible designs are bad, unless none is feasible: then the least violating are good.
    """

    capacity: int = param(least=1, doc="The most examples of each label.")

    def __call__(self, evaluated: Evaluated) -> Examples:
        return _labelled(evaluated, evaluated.take(np.arange(0)), self.capacity)


@operator("preselect.learn", source=CPS)
@frozen
class Learn:
    """Add newly evaluated designs to the training sets.

    Good examples that are now dominated turn bad. A set that outgrows its capacity keeps its best
    by non-dominated rank and crowding distance.
    """

    def __call__(self, examples: Examples, evaluated: Evaluated) -> Examples:
        return _labelled(concatenate(examples.good, evaluated), examples.bad, examples.capacity)


def _labelled(contenders: Population, beaten: Population, capacity: int) -> Examples:
    contenders = contenders.without_failures()
    leading = contenders.violation == contenders.violation.min(initial=np.inf)
    leading[leading] = front_numbers(contenders.f[leading], fronts=1) == 0
    good = _best(contenders.take(leading), capacity)
    bad = _best(concatenate(beaten, contenders.take(~leading)), capacity)
    space = good.space.around(bad.space)
    return Examples(
        good, bad, capacity, space, in_blocks(good.x, space.table), in_blocks(bad.x, space.table)
    )


def _best(pool: Population, capacity: int) -> Population:
    return pool if len(pool) <= capacity else BestByRankCrowding(size=capacity)(pool)
