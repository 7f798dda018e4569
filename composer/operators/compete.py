"""Competitive coevolution: species contend for a variable, and the winner takes it over."""

from typing import Literal, NamedTuple

import numpy as np
from attrs import define, frozen
from numpy.random import Generator

from composer.kernels import Floats, Ints
from composer.model import Genomes, Population, Scored, Space, operator, param, value
from composer.operators.archive.niche import COEA
from composer.operators.cooperate import Species, best_row

STOCHASTIC = -1
_ELITE_CHANCE = {"random": 0.0, "elitist": 1.0, "hybrid": 0.5}


@value
@define(eq=False)
class Origins:
    """Where the entrants of a competition come from."""

    columns: Ints
    """For each, the variable of its species, or STOCHASTIC."""


class Entrants(NamedTuple):
    genomes: Genomes
    origins: Origins


@operator("compete.enter", source=COEA)
@frozen
class Enter:
    """Draw competitors for one variable, and complete each with the other representatives.

    There are as many as a species has members: the variable's representative, a member of each
    other species while there is room, random members of its own, and last the stochastic ones. A
    gene moves between variables as a share of its range.
    """

    scheme: Literal["random", "elitist", "hybrid"] = param(
        "random", doc="Whom a species sends: any member, its representative, or either by lot."
    )
    stochastic: float = param(
        0.0, least=0, most=1, doc="The share of entrants that are a Latin hypercube sample."
    )

    def __call__(self, species: Species, index: int, *, rng: Generator) -> Entrants:
        space, column, size = species.space, species.column(index), len(species.genes)
        strata = min(int(self.stochastic * size + 0.5), size - 1)
        drawn = size - strata
        rivals = rng.permutation(space.free[space.free != column])[: drawn - 1]
        origins = np.full(size, STOCHASTIC)
        origins[:drawn], origins[1 : 1 + len(rivals)] = column, rivals

        genes = species.genes[rng.integers(size, size=size), origins]
        elite = (rng.random(size) < _ELITE_CHANCE[self.scheme]) & (origins != column)
        elite[0] = True
        genes = np.where(elite, species.representatives[origins], genes)
        shares = _variables(space, origins).to_unit(genes)
        shares[drawn:] = (np.arange(strata) + rng.random(strata)) / max(strata, 1)
        genes = np.where(origins == column, genes, _genes(space, column, shares))
        return Entrants(Population(space, species.completed(column, genes)), Origins(origins))


@operator("compete.award", source=COEA)
@frozen
class Award:
    """Hand one variable to the species of the best-scored entrant, as a copy of its members.

    If a stochastic competitor wins, the members are drawn afresh in its region.
    """

    region: float = param(
        0.0,
        least=0,
        most=2,
        tune=(0, 0.5),
        doc="The width around a stochastic winner, as a share of the range; 0 for its stratum.",
    )

    def __call__(
        self, species: Species, index: int, scored: Scored, origins: Origins, *, rng: Generator
    ) -> Species:
        space, column, winner = species.space, species.column(index), best_row(scored)
        if winner is None:
            return species
        origin = origins.columns[winner % len(origins.columns)]
        if origin == column:
            return species
        if origin == STOCHASTIC:
            place = _variables(space, [column]).to_unit(species.genes_of(scored, column))[winner]
            shares = rng.uniform(*self._around(place, origins), len(species.genes))
        else:
            shares = _variables(space, [origin]).to_unit(species.genes[:, origin])
        return species.refilled(column, _genes(space, column, shares))

    def _around(self, place: float, origins: Origins) -> tuple[float, float]:
        if self.region:
            return max(place - self.region / 2, 0), min(place + self.region / 2, 1)
        strata = int(np.count_nonzero(origins.columns == STOCHASTIC))
        stratum = min(int(place * strata), strata - 1)
        return stratum / strata, (stratum + 1) / strata


def _variables(space: Space, columns: Ints | list[int]) -> Space:
    return Space(space.name, space.table[:, columns])


def _genes(space: Space, column: int, shares: Floats) -> Floats:
    return _variables(space, [column]).from_unit(shares)
