from itertools import product
from math import comb

import numpy as np
import pytest

from composer.kernels.simplex import finest_divisions, lattice, spread_weights


def gaps(points):
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.inf)
    return distances.min(axis=1)


@pytest.mark.parametrize(("divisions", "dimensions"), [(1, 2), (4, 2), (3, 3), (2, 5)])
def test_a_lattice_is_every_way_to_share_the_divisions(divisions, dimensions):
    shares = product(range(divisions + 1), repeat=dimensions)
    found = np.rint(lattice(divisions, dimensions) * divisions)
    assert sorted(map(tuple, found)) == [share for share in shares if sum(share) == divisions]


def test_the_finest_lattice_that_fits():
    assert [finest_divisions(count, 3) for count in (1, 90, 91, 104, 105)] == [1, 11, 12, 12, 13]


@pytest.mark.parametrize("dimensions", [1, 2, 3, 5, 10])
@pytest.mark.parametrize("count", [0, 1, 2, 7, 100])
def test_any_number_of_weights_sum_to_one(count, dimensions):
    weights = spread_weights(count, dimensions)
    assert weights.shape == (count, dimensions)
    assert (weights >= 0).all()
    assert np.allclose(weights.sum(axis=1), 1)


@pytest.mark.parametrize(("count", "dimensions"), [(50, 3), (100, 3), (100, 5), (100, 8)])
def test_weights_keep_the_corners_and_their_distance(count, dimensions):
    weights = spread_weights(count, dimensions)
    assert (weights.max(axis=0) == 1).all()
    assert gaps(weights).min() > gaps(weights).max() / 2.5


def test_a_count_that_suits_a_lattice_gets_it():
    assert (spread_weights(comb(14, 2), 3) == lattice(12, 3)).all()


def test_changing_the_weights_does_not_reach_the_next_caller():
    spread_weights(5, 2).fill(0)
    assert spread_weights(5, 2).any()
