"""Regions, and the way in and out of one region's population."""

from typing import Annotated, NamedTuple

import numpy as np
from attrs import evolve, frozen
from numpy.random import Generator

from composer.kernels import Flags
from composer.model import Evaluated, Genomes, Population, Space, operator, value

CO_MOEA = "Coello Coello and Reyes Sierra (2003)"


@value
@frozen(eq=False)
class Regions:
    """Evaluated populations, each with its own box as its space. There is always at least one."""

    populations: tuple[Population, ...]
    sizes: tuple[int, ...]
    """How many members each is entitled to. It recruits those that it lacks."""

    def __len__(self) -> int:
        return len(self.populations)


def inside(box: Space, population: Population) -> Flags:
    """Which members lie in a box. One on a face that two boxes share lies in both."""
    return np.asarray(((box.lower <= population.x) & (population.x <= box.upper)).all(axis=1))


def confined(box: Space, population: Population) -> Population:
    """The members that lie in a box, with the box as their space: variation then stays in it."""
    return evolve(population.take(inside(box, population)), space=box)


@operator("regions.whole", source=CO_MOEA)
@frozen
class Whole:
    """Start with one region: the population, in the whole of its space."""

    def __call__(self, population: Evaluated) -> Regions:
        return Regions((population,), (len(population),))


class Region(NamedTuple):
    members: Evaluated
    recruits: Genomes


@operator("regions.open", source=CO_MOEA)
@frozen
class Open:
    """Give one region's members, and random genomes from its box for the places that are free."""

    def __call__(self, regions: Regions, index: int, *, rng: Generator) -> Region:
        index %= len(regions)
        members = regions.populations[index]
        box, free = members.space, regions.sizes[index] - len(members)
        return Region(members, Population(box, box.sample(free, rng) if free else members.x[:0]))


@operator("regions.store", source=CO_MOEA)
@frozen
class Store:
    """Fill one region with the best members of the pool that lie in its box."""

    def __call__(
        self, regions: Regions, index: int, pool: Annotated[Population, "evaluated", "scored"]
    ) -> Regions:
        index %= len(regions)
        populations = list(regions.populations)
        pool = confined(populations[index].space, pool)
        populations[index] = pool.take(pool.best_first()[: regions.sizes[index]])
        return Regions(tuple(populations), regions.sizes)
