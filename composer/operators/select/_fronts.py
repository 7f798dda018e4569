"""Survival front by front, where only the last front to fit needs a rule."""

from collections.abc import Callable

import numpy as np

from composer.kernels import Floats, Ints
from composer.kernels.dominance import front_numbers, lexical_order


def by_fronts(f: Floats, size: int, thin: Callable[[Floats, int], Ints]) -> Ints:
    """The rows of the best fronts, `size` in all, which must be fewer than there are.

    `thin` is given the front that fits only in part, in lexical order, and how many of its rows
    may stay. It returns those.
    """
    order = lexical_order(f)
    numbers = front_numbers(f, order)
    if not np.count_nonzero(numbers):
        return order.take(thin(f.take(order, 0), size))
    ranked = order.take(numbers.take(order).argsort(kind="stable"))
    numbers = numbers.take(ranked)
    start = numbers.searchsorted(numbers[size])
    if start < size:
        front = ranked[start : numbers.searchsorted(numbers[size], "right")]
        ranked[start:size] = front.take(thin(f.take(front, 0), int(size - start)))
    return ranked[:size]
