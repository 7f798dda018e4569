"""Cooperative coevolution: a species for each variable, judged in the company of the others."""

import numpy as np
from attrs import define, frozen
from numpy.random import Generator

from composer.kernels import Floats
from composer.model import Genomes, Members, Population, Scored, Space, operator, param, rows, value
from composer.operators.archive.niche import CCEA, COEA


@value
@define(eq=False)
class Species:
    """A subpopulation for each variable that is not fixed. `each` runs over them."""

    space: Space
    genes: Floats
    """A column for each variable, which holds its subpopulation. There is at least one row."""

    representatives: Floats
    """The gene that stands for each variable while the others are judged."""

    def __len__(self) -> int:
        return len(self.space.free) or 1

    def column(self, index: int) -> int:
        """The variable of the species with that number."""
        free = self.space.free
        return int(free[index % len(free)]) if len(free) else 0

    def completed(self, column: int, genes: Floats) -> Floats:
        """Whole genomes: the representatives, with each of `genes` in that column."""
        x = np.empty((len(genes), len(self.representatives)))
        x[:], x[:, column] = self.representatives, genes
        return x

    def genes_of(self, genomes: Population, column: int) -> Floats:
        """That column of other genomes, which may come from beyond this region of the space."""
        x = genomes.x if genomes.space is self.space else self.space.repair(genomes.x)
        return x[:, column]

    def refilled(self, column: int, genes: Floats) -> "Species":
        """A copy in which one subpopulation begins with as many of `genes` as it has room for."""
        table = self.genes.copy()
        table[: len(genes), column] = genes[: len(table)]
        return Species(self.space, table, self.representatives)


@operator("cooperate.split", source=COEA)
@frozen
class Split:
    """Make a species of each variable's column. The first genome gives the representatives.

    With no genomes, each species has one member, in the middle of its range.
    """

    def __call__(self, genomes: Genomes) -> Species:
        space = genomes.space
        genes = genomes.x if len(genomes) else space.from_unit(np.full((1, space.variables), 0.5))
        return Species(space, genes, genes[0])


@operator("cooperate.merge")
@frozen
class Merge:
    """Lay the species side by side as genomes, the representatives in place of the first.

    With `cooperate.split` after it, any operator on genomes can act on all species at once.
    """

    def __call__(self, species: Species) -> Genomes:
        return Population(species.space, np.vstack([species.representatives, species.genes[1:]]))


@operator("cooperate.assemble", source=COEA)
@frozen
class Assemble:
    """Complete each member of one species with the representatives of the others.

    Further blocks of siblings are completed with random members of the others, as in CCEA.
    """

    copies: int = rows(1, doc="How many times each member is completed.")

    def __call__(self, species: Species, index: int, *, rng: Generator) -> Genomes:
        column, genes = species.column(index), species.genes
        x = species.completed(column, genes[:, column])
        if self.copies > 1:
            partners = rng.integers(len(x), size=((self.copies - 1) * len(x), x.shape[1]))
            partners[:, column] = np.arange(len(partners)) % len(x)
            x = np.concatenate([x, np.take_along_axis(genes, partners, 0)])
        return Population(species.space, x)


@operator("cooperate.credit", source=CCEA)
@frozen
class Credit:
    """Of each member's siblings, keep the one with the best score."""

    copies: int = param(2, least=1, doc="The blocks of siblings in the pool.")

    def __call__(self, pool: Scored) -> Members:
        order, members = pool.best_first(), -(-len(pool) // self.copies)
        return pool.take(order[np.unique(order % max(members, 1), return_index=True)[1]])


@operator("cooperate.elect", source=COEA)
@frozen
class Elect:
    """Make the gene of the best-scored genome the representative of one species.

    If every genome failed, the representative stays.
    """

    def __call__(self, species: Species, index: int, scored: Scored) -> Species:
        best = best_row(scored)
        if best is None:
            return species
        column, representatives = species.column(index), species.representatives.copy()
        representatives[column] = species.genes_of(scored, column)[best]
        return Species(species.space, species.genes, representatives)


@operator("cooperate.store", source=COEA)
@frozen
class Store:
    """Replace the members of one species with its variable's column of the genomes.

    The species keeps its size: surplus genomes are dropped, and old members fill a shortfall.
    """

    keep_representative: bool = param(
        True, doc="Put the representative first, if there is room for anything else."
    )

    def __call__(self, species: Species, index: int, genomes: Genomes) -> Species:
        column = species.column(index)
        genes = species.genes_of(genomes, column)
        if self.keep_representative and len(species.genes) > 1:
            genes = np.concatenate([species.representatives[column : column + 1], genes])
        return species.refilled(column, genes)


def best_row(scored: Population) -> int | None:
    """The first row with the best score, unless it has failed."""
    if not len(scored):
        return None
    best = int(scored.best_first()[0])
    return None if scored.f is not None and scored.violation[best] == np.inf else best
