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
_IDEAL, _SCALE = range(2)  # the rows of a frame, in which objectives are measured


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
        sources = np.empty(len(population.x), int)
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
            seed_from(rng) if self.limit < len(sources) else 0,  # no limit, so no lots
            subproblems.ideal,
            sources,
        )
        if changes & _REPLACED:
            population = population.overwritten(sources, offspring)
        if changes & _IDEAL_MOVED:
            least = offspring.f[offspring.violation == 0].min(axis=0)
            subproblems = evolve(subproblems, ideal=np.minimum(subproblems.ideal, least))
        return Replaced(population, subproblems)


@inner
def _scalarised(
    f: Floats, row: int, weights: Floats, member: int, frame: Floats, penalty: float
) -> float:
    worst, along, square = 0.0, 0.0, 0.0
    for objective in range(f.shape[1]):
        excess = (f[row, objective] - frame[_IDEAL, objective]) * frame[_SCALE, objective]
        worst = max(worst, excess * weights[member, objective])
        along += excess * weights[member, objective]
        square += excess * excess
    if penalty == TCHEBYCHEFF:
        return worst
    return along + penalty * math.sqrt(max(square - along * along, 0.0))


@inner
def _normalise(f: Floats, violation: Floats, frame: Floats) -> None:
    for objective in range(f.shape[1]):
        extent = 0.0
        for row in range(len(f)):
            if violation[row] == 0:
                extent = max(extent, f[row, objective] - frame[_IDEAL, objective])
        frame[_SCALE, objective] = 1 / extent if extent > 0 else 1.0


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
    """Note in `sources` the child that takes each member's place, or -1. Return what changes."""
    stream, changes = seeded(seed), 0
    frame, beaten = np.empty((2, len(ideal))), np.empty(len(weights), np.int64)
    for objective in range(len(ideal)):
        frame[_IDEAL, objective], frame[_SCALE, objective] = ideal[objective], 1.0
    sources.fill(-1)
    for child in range(len(new_f) if len(scopes) and len(weights) else 0):
        for objective in range(len(ideal)):
            if new_violation[child] == 0 and new_f[child, objective] < frame[_IDEAL, objective]:
                frame[_IDEAL, objective] = new_f[child, objective]
                changes |= _IDEAL_MOVED
        if normalised:
            _normalise(f, violation, frame)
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
                    bar = _scalarised(f, member, weights, member, frame, penalty)
                else:
                    bar = _scalarised(new_f, rival, weights, member, frame, penalty)
                wins = _scalarised(new_f, child, weights, member, frame, penalty) < bar
            beaten[found] = member
            found += wins
        for taken in range(min(limit, found)):
            pick = taken + below(stream, found - taken)
            sources[beaten[pick]], beaten[pick] = child, beaten[taken]
            changes |= _REPLACED
    return changes
