"""The ZDT suite, and the form of it that the SAFE paper uses."""

import math
from typing import Any

import numpy as np

from composer.kernels import Floats, inner, kernel
from composer.problems.suites.benchmark import (
    TWO_OBJECTIVES,
    UNIT,
    Benchmark,
    Entry,
    variables,
    variant,
)
from composer.problems.suites.curves import broken_front, power_front


@inner
def skewed(x: float) -> float:
    """The first objective of ZDT6, which maps most of [0, 1] to near 1."""
    return 1 - math.exp(-4 * x) * math.sin(6 * math.pi * x) ** 6


LEAST_SKEWED = skewed(math.atan(9 * math.pi) / (6 * math.pi))


@kernel
def _zdt(x: Floats, f: Floats, form: int) -> None:
    """`form` is the problem's number, negated to leave the factor g out of f2."""
    number, others = abs(form), x.shape[1] - 1
    for row in range(len(x)):
        f1, total = x[row, 0], 0.0
        if number == 4:
            for j in range(1, others + 1):
                total += x[row, j] * x[row, j] - 10 * math.cos(4 * math.pi * x[row, j])
            g = 1 + 10 * others + total
        else:
            for j in range(1, others + 1):
                total += x[row, j]
            g = 1 + 9 * total / others
        if number == 6:
            f1, g = skewed(f1), 1 + 9 * (total / others) ** 0.25
        ratio = f1 / g
        h = 1 - (ratio * ratio if number == 2 or number == 6 else math.sqrt(ratio))
        if number == 3:
            h -= ratio * math.sin(10 * math.pi * f1)
        f[row, 0] = f1
        f[row, 1] = g * h if form > 0 else h


def _zdt3_curve(f1: Floats) -> Floats:
    return np.asarray(1 - np.sqrt(f1) - f1 * np.sin(10 * np.pi * f1))


class Zdt(Benchmark):
    def __init__(self, name: str, options: dict[str, Any]) -> None:
        self._number = number = int(name.removeprefix("zdt"))
        safe = options.get("variant") == "safe"
        count = options["variables"] or (30 if safe else 10)
        bounds = [UNIT] + [(-5.0, 5.0) if number == 4 else UNIT] * (count - 1)
        super().__init__(name, options, bounds, _zdt, -number if safe else number)

    def _front(self, points: int, generation: int) -> Floats:
        if self._number == 3:
            return broken_front(points, _zdt3_curve)
        if self._number == 6:
            return power_front(points, 2, LEAST_SKEWED)
        return power_front(points, 2 if self._number == 2 else 0.5)


_SOURCE = "Zitzler, Deb and Thiele (2000)"
_SAFE = variant("safe", "leaves the factor g out of f2, as the SAFE paper does.")
_USUAL = (variables(30), TWO_OBJECTIVES, _SAFE)
_ZDT4 = (variables(None, rule='10, or 30 for the variant "safe"'), TWO_OBJECTIVES, _SAFE)

ENTRIES = {
    "zdt1": Entry(Zdt, "Convex front.", _SOURCE, _USUAL),
    "zdt2": Entry(Zdt, "Concave front.", _SOURCE, _USUAL),
    "zdt3": Entry(Zdt, "Front in five pieces.", _SOURCE, _USUAL),
    "zdt4": Entry(Zdt, "Convex front behind many local ones.", _SOURCE, _ZDT4),
    "zdt6": Entry(
        Zdt, "Concave front, unevenly reached.", _SOURCE, (variables(10), TWO_OBJECTIVES)
    ),
}
