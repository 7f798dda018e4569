"""Children taking over the subproblems that they solve better."""

import math
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen
from numpy.random import Generator

from composer.kernels import Floats, Ints, inner, kernel
from composer.kernels.random import below, seed_from, seeded
from composer.model import Evaluated, operator, param
from composer.operators.decompose.subproblems import MOEAD, TCHEBYCHEFF, Scopes, Subproblems

_REPLACED, _IDEAL_MOVED = 1, 2


class Replaced(NamedTuple):
    population: Evaluated
    subproblems: Subproblems


@operator("decompose.replace", source=MOEAD)
@frozen
class Replace:
    """Let each child in turn move the ideal point, and replace members that it beats.

    A child beats a member if it violates less or, both being feasible, if it is strictly better
    on the member's subproblem.
    """

    limit: int = param(2, least=1, tune=(1, 20), doc="The most members that one child replaces.")

    def __call__(
        self,
        population: Evaluated,
        offspring: Evaluated,
        subproblems: Subproblems,
        scopes: Scopes,
        *,
        rng: Generator,
    ) -> Replaced:
        ideal, sources = subproblems.ideal.copy(), np.empty(len(population.x), np.int64)
        changes = _contest(
            population.f,
            population.violation,
            offspring.f,
            offspring.violation,
            scopes.neighbourhoods,
            subproblems.weights,
            subproblems.neighbours,
            subproblems.penalty,
            subproblems.normalised,
            self.limit,
            seed_from(rng),
            ideal,
            sources,
        )
        return Replaced(
            population.overwritten(sources, offspring) if changes & _REPLACED else population,
            evolve(subproblems, ideal=ideal) if changes & _IDEAL_MOVED else subproblems,
        )


@inner
def _scalarised(
    f: Floats, row: int, weights: Floats, member: int, ideal: Floats, scale: Floats, penalty: float
) -> float:
    worst, along, square = 0.0, 0.0, 0.0
    for objective in range(f.shape[1]):
        excess = (f[row, objective] - ideal[objective]) * scale[objective]
        worst = max(worst, excess * weights[member, objective])
        along += excess * weights[member, objective]
        square += excess * excess
    if penalty == TCHEBYCHEFF:
        return worst
    return along + penalty * math.sqrt(max(square - along * along, 0.0))


@inner
def _normalise(f: Floats, violation: Floats, ideal: Floats, scale: Floats) -> None:
    for objective in range(f.shape[1]):
        extent = 0.0
        for row in range(len(f)):
            if violation[row] == 0:
                extent = max(extent, f[row, objective] - ideal[objective])
        scale[objective] = 1 / extent if extent > 0 else 1.0


@kernel
def _contest(
    f: Floats,
    violation: Floats,
    new_f: Floats,
    new_violation: Floats,
    scopes: Ints,
    weights: Floats,
    near: Ints,
    penalty: float,
    normalised: bool,
    limit: int,
    seed: int,
    ideal: Floats,
    sources: Ints,
) -> int:
    """Note in `sources` the child that takes each member's place, or -1; and move `ideal`."""
    stream, changes = seeded(seed), 0
    scale, beaten = np.ones(len(ideal)), np.empty(len(weights), np.int64)
    sources.fill(-1)
    for child in range(len(new_f) if len(scopes) and len(weights) else 0):
        for objective in range(len(ideal)):
            if new_violation[child] == 0 and new_f[child, objective] < ideal[objective]:
                ideal[objective] = new_f[child, objective]
                changes |= _IDEAL_MOVED
        if normalised:
            _normalise(f, violation, ideal, scale)
        scope, found = scopes[child % len(scopes)], 0
        for place in range(len(weights) if scope < 0 else near.shape[1]):
            member = place if scope < 0 else near[min(scope, len(near) - 1), place]
            if member >= len(f):
                continue
            rival = sources[member]
            held = violation[member] if rival < 0 else new_violation[rival]
            if held > 0 or new_violation[child] > 0:
                wins = new_violation[child] < held
            else:
                if rival < 0:
                    bar = _scalarised(f, member, weights, member, ideal, scale, penalty)
                else:
                    bar = _scalarised(new_f, rival, weights, member, ideal, scale, penalty)
                wins = _scalarised(new_f, child, weights, member, ideal, scale, penalty) < bar
            beaten[found] = member
            found += wins
        for taken in range(min(limit, found)):
            pick = taken + below(stream, found - taken)
            sources[beaten[pick]], beaten[pick] = child, beaten[taken]
            changes |= _REPLACED
    return changes
