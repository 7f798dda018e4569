"""How well designs follow a dynamic problem, at one instant."""

import math

import numpy as np

from composer.indicators.front import as_front, measure, root_mean_square
from composer.indicators.yardstick import Yardstick
from composer.kernels import Floats
from composer.kernels.dominance import non_dominated
from composer.model.problem import BaseProblem

OFFLINE = {"vd_offline": "vd", "vd_mean_offline": "vd_mean", "ms_offline": "ms", "migd": "igd"}
"""Each offline indicator, and the key of `track` that it averages over the environments."""


def track(problem: BaseProblem, x: Floats, generation: int) -> dict[str, float]:
    """Score designs as the problem stands at a generation.

    `vd` and `vd_mean` are left out if the Pareto set is unknown. So are `ms` and `igd` if the
    front is, and then nothing is evaluated.
    """
    x = np.ascontiguousarray(x, float).reshape(-1, len(problem.variables))
    scores: dict[str, float] = {}
    distances = problem.distance_to_set(x, generation)
    if distances is not None:
        sound = len(x) > 0 and np.isfinite(distances).all()
        scores["vd"] = root_mean_square(distances) if sound else math.inf
        scores["vd_mean"] = float(distances.mean()) if sound else math.inf
    if yardstick := Yardstick.of(problem, generation):
        # Stored objectives may date from before a change.
        f = problem.evaluate(x, generation).f * problem.signs if len(x) else x
        f = as_front(f, len(problem.objectives))
        scores |= measure(f[non_dominated(f)], yardstick, ("ms", "igd"))
    return scores
