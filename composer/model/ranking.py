"""Dominance under constraints: the feasible first, then the least violating, the failed last."""

from collections.abc import Callable

import numpy as np

from composer.kernels import Floats, Ints
from composer.kernels.dominance import non_dominated
from composer.model.population import Population


def least_violating(population: Population) -> Population:
    """The feasible rows or, if there are none, those that violate least. Never a failed one."""
    violation = population.violation
    if not np.count_nonzero(violation):
        return population
    return population.take((violation == violation.min()) & ~population.failed)


def best_front(population: Population) -> Population:
    """What an archive may hold: the non-dominated of `least_violating`, with no two alike."""
    contenders = least_violating(population)
    return contenders.take(non_dominated(contenders.f))


def feasible_first(pool: Population, size: int, choose: Callable[[Floats], Ints]) -> Population:
    """At most `size` survivors. If more than that are feasible, `choose` picks among those.

    So a selection rule sees only finite, feasible objectives, and more rows than it may keep.
    """
    feasible = len(pool) - np.count_nonzero(pool.violation)
    if feasible <= size:
        return pool.take(pool.violation.argsort(kind="stable")[:size])
    contenders = pool if feasible == len(pool) else pool.take(pool.violation == 0)
    return contenders.take(choose(contenders.f))
