"""Sharing places out among groups."""

import numpy as np

from composer.kernels import Floats, Ints


def turns(queues: Ints, keys: Floats) -> Ints:
    """Each row's place, from 0, among the rows of its queue. The least key goes first."""
    order = np.lexsort((keys, queues))
    lined_up, places = queues[order], np.empty(len(order), np.int64)
    places[order] = np.arange(len(order)) - lined_up.searchsorted(lined_up)
    return places
