"""What the mating operators share."""

from typing import Any

from attrs import frozen

from composer.kernels import Ints, inner
from composer.kernels.random import Stream, below
from composer.model import Population, param, rows


def child_count() -> Any:
    return rows(None, least=0, doc="How many children. By default, as many as there are members.")


@frozen
class Mating:
    """The parameters of every operator that makes matings."""

    parents: int = param(2, least=1, most=20, doc="Parents per child.")
    copies: int = rows(1, doc="Blocks of siblings, for preselection to choose among.")

    @property
    def arity(self) -> int:
        return self.parents


def children_of(population: Population, count: int | None) -> int:
    """How many matings to make: none from an empty population."""
    return len(population) if count is None or not len(population) else count


@inner
def draw_stranger(
    stream: Stream, members: int, among: Ints, table: Ints, parent: int, child: int
) -> int:
    """A member that is not yet among the child's parents, if there can be one.

    It is one of those that `among` lists or, if that is empty, any of the `members`.
    """
    choices = len(among) or members
    while True:
        member = below(stream, choices)
        if len(among):
            member = among[member]
        related = False
        for earlier in range(parent):
            related |= table[earlier, child] == member
        if not related or choices <= parent:
            return member
