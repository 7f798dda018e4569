"""Where genomes live."""

from collections.abc import Sequence

import numpy as np
from attrs import field, frozen
from numpy.random import Generator
from numpy.typing import ArrayLike

from composer.kernels import Flags, Floats, Ints
from composer.kernels.genes import CHOICE, HIGH, INTEGER, KIND, LOW, REAL
from composer.model.values import value

SOLUTIONS = "solutions"
KINDS = {"real": REAL, "integer": INTEGER, "choice": CHOICE}


@value
@frozen(eq=False)
class Space:
    """A box of real, integer and choice variables. Choices are numbered from 0.

    The name says what the genomes mean, and the checker keeps different names apart. Only
    "solutions" can be evaluated.
    """

    name: str
    table: Floats
    """Rows of lower bounds, upper bounds and kinds: the form that kernels take."""

    free: Ints = field(init=False, repr=False)
    """The columns whose bounds differ."""

    @free.default
    def _free(self) -> Ints:
        return np.flatnonzero(self.table[LOW] < self.table[HIGH])

    @classmethod
    def of(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        kinds: str | Sequence[str] = "real",
        name: str = SOLUTIONS,
    ) -> "Space":
        """A space from its bounds, and one kind for all variables or one for each."""
        codes = KINDS[kinds] if isinstance(kinds, str) else [KINDS[kind] for kind in kinds]
        return cls(name, np.array(np.broadcast_arrays(lower, upper, codes), float).reshape(3, -1))

    @property
    def variables(self) -> int:
        return int(self.table.shape[1])

    @property
    def lower(self) -> Floats:
        return np.asarray(self.table[LOW])

    @property
    def upper(self) -> Floats:
        return np.asarray(self.table[HIGH])

    @property
    def span(self) -> Floats:
        return self.upper - self.lower

    @property
    def discrete(self) -> Flags:
        """Which variables are integers or choices."""
        return np.asarray(self.table[KIND] != REAL)

    @property
    def choices(self) -> Flags:
        """Which variables have values in no order."""
        return np.asarray(self.table[KIND] == CHOICE)

    def with_bounds(self, lower: Floats, upper: Floats) -> "Space":
        """The same variables in another box."""
        return Space(self.name, np.array([lower, upper, self.table[KIND]]))

    def around(self, other: "Space") -> "Space":
        """The smallest box that holds two regions of one space."""
        if other is self:
            return self
        return self.with_bounds(
            np.minimum(self.lower, other.lower), np.maximum(self.upper, other.upper)
        )

    def repair(self, x: ArrayLike) -> Floats:
        """The nearest legal genomes: clipped to the bounds, and whole where they must be."""
        clipped = np.minimum(np.maximum(x, self.lower), self.upper)
        return np.ascontiguousarray(np.where(self.discrete, np.rint(clipped) + 0.0, clipped))

    def from_unit(self, shares: Floats) -> Floats:
        """Genomes from shares of each range. Every whole number gets an equal part of [0, 1)."""
        offsets = shares * (self.span + self.discrete)
        x = self.lower + np.where(self.discrete, np.floor(offsets), offsets)
        return np.ascontiguousarray(np.minimum(x, self.upper))

    def to_unit(self, x: Floats) -> Floats:
        """The inverse of `from_unit`; a whole number maps to the middle of its part."""
        widths = self.span + self.discrete
        return (x - self.lower + self.discrete / 2) / np.where(widths > 0, widths, 1)

    def sample(self, count: int, rng: Generator) -> Floats:
        """Genomes drawn uniformly."""
        return self.from_unit(rng.random((count, self.variables)))
