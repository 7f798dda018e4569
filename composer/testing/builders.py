"""Small values for testing an operator alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from composer.kernels import Floats
from composer.model import Matings, Population, Space


def space(
    lower: ArrayLike = 0,
    upper: ArrayLike = 1,
    kinds: str | Sequence[str] = "real",
    *,
    variables: int = 1,
) -> Space:
    """A space of solutions. A single bound or kind stands for every variable."""
    return Space.of(np.zeros(variables) + np.asarray(lower), upper, kinds)


def population(
    x: ArrayLike | None = None,
    f: ArrayLike | None = None,
    *,
    violation: ArrayLike = 0,
    scores: ArrayLike | None = None,
    space: Space | None = None,
) -> Population:
    """A population from lists with a row per member. A flat list is one column.

    Without `x`, each member's one gene is its row number, which shows who was chosen. A row of
    `f` that is not finite has failed. The default space is the unit box, widened to hold `x`.
    """
    if x is None:
        x = np.arange(len(_rows(scores if f is None else f)))
    genomes = _rows(x)
    built = Population(space or _space_around(genomes), genomes)
    if f is not None:
        failed = np.asarray(~np.isfinite(_rows(f)).all(axis=1))
        built.f = np.where(failed[:, None], np.inf, _rows(f))
        built.violation = np.where(failed, np.inf, violation)
    return built if scores is None else built.scored(*_rows(scores).T)


def matings(*parents: ArrayLike, space: Space | None = None) -> Matings:
    """Matings from the genomes of every child's first parent, then of its second, and so on."""
    x = np.array([_rows(genomes) for genomes in parents])
    return Matings(space or _space_around(x.reshape(-1, x.shape[2])), x)


def _rows(given: ArrayLike | None) -> Floats:
    array = np.array(given, dtype=float, order="C")
    return array.reshape(-1, 1) if array.ndim < 2 else array


def _space_around(x: Floats) -> Space:
    return Space.of(x.min(axis=0, initial=0), x.max(axis=0, initial=1))
