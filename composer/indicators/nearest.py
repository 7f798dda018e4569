"""Distances to the nearest point of a set, in the four senses that indicators need.

One tree serves all four, since a box gives a lower bound on each. scipy's tree knows neither
one-sided distance, and takes longer to import than a whole run takes.
"""

import numpy as np

from composer.kernels import Floats, Ints, inner, kernel

EUCLIDEAN = 0
MANHATTAN = 1
SHORTFALL = 2
"""Euclidean, over the objectives in which the set's point is the worse."""
SHIFT = 3
"""The most by which the set's point is worse in any objective: at most 0 where it covers."""


class Tree:
    """Nested boxes around finite points. Box i holds boxes 2i and 2i + 1; a leaf is a point."""

    def __init__(self, points: Floats) -> None:
        self.points = points
        self._rows = _leaf_order(points)
        width = len(self._rows)
        self._low, self._high = np.zeros((2, 2 * width, points.shape[1]))
        self._low[width:] = self._high[width:] = points[self._rows]
        while width > 1:
            for corners, pick in ((self._low, np.minimum), (self._high, np.maximum)):
                halves = corners[width : 2 * width]
                pick(halves[::2], halves[1::2], out=corners[width // 2 : width])
            width //= 2

    def distances(self, queries: Floats, metric: int = EUCLIDEAN) -> Floats:
        """From each query to the nearest point."""
        return self._search(queries, metric, skip_self=False)

    def gaps(self, metric: int) -> Floats:
        """From each point to the nearest other; infinite if there is none."""
        return self._search(self.points, metric, skip_self=True)

    def _search(self, queries: Floats, metric: int, *, skip_self: bool) -> Floats:
        found = np.empty(len(queries))
        queries = np.array(queries, float, order="C")
        pending = np.empty(64, np.int64), np.empty(64)
        _descend(queries, self._low, self._high, self._rows, metric, skip_self, *pending, found)
        return np.sqrt(found) if metric in (EUCLIDEAN, SHORTFALL) else found


def _leaf_order(points: Floats) -> Ints:
    """Row numbers with neighbours side by side, some repeated to make a power of two."""
    count, objectives = points.shape
    leaves = 1 << (count - 1).bit_length()
    rows: Ints = np.argsort(points[:, 0])[np.arange(leaves) * count // leaves]
    if objectives <= 2:  # a front is then a curve, which one objective puts in order
        return rows
    for depth in range(1, leaves.bit_length() - 2):
        boxes = rows.reshape(1 << depth, -1)
        order = np.argsort(points[boxes, depth % objectives], axis=1)
        rows = np.take_along_axis(boxes, order, axis=1).ravel()
    return rows


@inner
def _reach(queries: Floats, row: int, low: Floats, high: Floats, box: int, metric: int) -> float:
    """The least distance from a query to anything in a box; squared, where Euclidean."""
    total = -np.inf if metric == SHIFT else 0.0
    for column in range(queries.shape[1]):
        gap = low[box, column] - queries[row, column]
        if metric == SHIFT:
            total = gap if gap > total else total
            continue
        beyond = 0.0 if metric == SHORTFALL else queries[row, column] - high[box, column]
        gap = beyond if beyond > gap else gap
        gap = gap if gap > 0.0 else 0.0
        total += gap if metric == MANHATTAN else gap * gap
    return total


@kernel
def _descend(
    queries: Floats,
    low: Floats,
    high: Floats,
    rows: Ints,
    metric: int,
    skip_self: bool,
    boxes: Ints,
    reaches: Floats,
    found: Floats,
) -> None:
    """Search depth first, nearer half first. `boxes` and `reaches` stack the halves put off."""
    leaves = len(rows)
    for row in range(len(queries)):
        best = np.inf
        boxes[0], reaches[0] = 1, _reach(queries, row, low, high, 1, metric)
        pending = 1
        while pending:
            pending -= 1
            box, reach = boxes[pending], reaches[pending]
            while reach < best and box < leaves:
                left = _reach(queries, row, low, high, 2 * box, metric)
                right = _reach(queries, row, low, high, 2 * box + 1, metric)
                box = 2 * box + (1 if right < left else 0)
                reach, reaches[pending] = (right, left) if right < left else (left, right)
                boxes[pending] = box ^ 1
                pending += 1
            if reach < best and not (skip_self and rows[box - leaves] == row):
                best = reach
        found[row] = best
