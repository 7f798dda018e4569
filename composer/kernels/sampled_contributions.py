"""HypE's estimate of the hypervolume that each point covers alone (Bader and Zitzler, 2011).

No sample is compared with any point. Along each objective only the gap between points in which a
sample falls matters, so the gap is drawn directly, by Walker's alias method. It gives the points
that are no worse as a set of bits, and the sets of all objectives meet in those that cover it.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from composer.kernels.compiling import Floats, Ints, inner, kernel
from composer.kernels.random import seeded, word

Words = NDArray[np.uint64]

_AXES = 3
"""The objectives that one random word serves."""

_BITS = np.uint64(64 // _AXES)
_DRAW = np.uint64(2 ** (64 // _AXES) - 1)
_POINTS = 128
"""The points in one set: two words."""

_NOBODY, _SEVERAL = -1, -2


def sole_hits(f: Floats, samples: int, seed: int) -> Floats:
    """How many samples each point alone covers, in the unit box. Each objective's least is 0."""
    orders = np.ascontiguousarray(f.T).argsort()
    axes, gaps = -(-f.shape[1] // _AXES) * _AXES, len(f)
    bars, aliases = np.zeros((axes, gaps), np.uint64), np.zeros((axes, gaps), np.int64)
    _fill_aliases(f, orders, bars, aliases)
    sets = np.full((axes, 2 * gaps, 2), ~np.uint64(0))  # a spare axis rules out no point
    owners = np.full(samples, _NOBODY, np.int32)
    for first in range(0, len(f), _POINTS):  # the same seed, so the same samples
        _fill_sets(orders, aliases, first, sets)
        _cover(bars, sets, first, seed, owners)
    hits = np.zeros(len(f))
    _count(owners, hits)
    return hits


@kernel
def _fill_aliases(f: Floats, orders: Ints, bars: Words, aliases: Ints) -> None:
    """Share the gaps among equal slots: a draw below a slot's bar is its own, else its alias."""
    gaps = len(f)
    widths, waiting = np.zeros(gaps), np.zeros(gaps, np.int64)
    for axis in range(len(orders)):
        narrow, wide = 0, gaps  # two stacks, from the two ends of `waiting`
        for gap in range(gaps):
            above = f[orders[axis, gap + 1], axis] if gap + 1 < gaps else 1.0
            widths[gap], aliases[axis, gap] = (above - f[orders[axis, gap], axis]) * gaps, gap
            if widths[gap] < 1:
                waiting[narrow] = gap
                narrow += 1
            else:
                wide -= 1
                waiting[wide] = gap
        while narrow and wide < gaps:
            gap, giver = waiting[narrow - 1], waiting[wide]
            bars[axis, gap], aliases[axis, gap] = max(widths[gap], 0.0) * _DRAW, giver
            widths[giver] -= 1 - widths[gap]
            if widths[giver] < 1:
                waiting[narrow - 1] = giver
                wide += 1
            else:
                narrow -= 1


@kernel
def _fill_sets(orders: Ints, aliases: Ints, first: int, sets: Words) -> None:
    """For each slot, the points from `first` on that lie below its own gap, then its alias."""
    for axis in range(len(orders)):
        for half in range(2):
            bits = np.uint64(0)
            for gap in range(orders.shape[1]):
                place = orders[axis, gap] - first - 64 * half
                bits |= np.uint64(0 <= place < 64) << np.uint64(place & 63)
                sets[axis, 2 * gap, half] = bits
            for gap in range(orders.shape[1]):
                sets[axis, 2 * gap + 1, half] = sets[axis, 2 * aliases[axis, gap], half]


@inner
def _entry(bars: Words, axis: np.uint64, bits: np.uint64) -> np.uint64:
    draw = (bits & _DRAW) * np.uint64(bars.shape[1])
    slot = draw >> _BITS
    return slot + slot + np.uint64(draw & _DRAW >= bars[axis, slot])


@kernel
def _cover(bars: Words, sets: Words, first: int, seed: int, owners: NDArray[np.int32]) -> None:
    """Note for each sample the one point that covers it, or that several do."""
    stream, one = seeded(seed), np.uint64(1)
    for sample in range(len(owners)):
        low = high = ~np.uint64(0)
        for group in range(len(bars) // _AXES):
            bits = word(stream)
            for offset in range(_AXES):
                axis = np.uint64(group * _AXES + offset)
                entry = _entry(bars, axis, bits)
                low, high, bits = (
                    low & sets[axis, entry, 0],
                    high & sets[axis, entry, 1],
                    bits >> _BITS,
                )
        either, held = low | high, owners[sample]
        shared = ((either & (either - one)) | (low & high) != 0) | (held != _NOBODY)
        point = first + np.int64(trailing_zeros(either)) + 64 * (low == 0)
        owner = _SEVERAL if shared else point
        owners[sample] = owner if either else held


@kernel
def _count(owners: NDArray[np.int32], hits: Floats) -> None:
    for owner in owners:
        if owner >= 0:
            hits[owner] += 1
