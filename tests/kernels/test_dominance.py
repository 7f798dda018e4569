import moocore
import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from scipy.spatial.distance import cdist

from composer.kernels.crowding import rank_and_crowding
from composer.kernels.distances import nearest
from composer.kernels.dominance import dominator_counts, front_numbers, non_dominated


@pytest.mark.parametrize("objectives", [2, 3, 4, 7])
def test_fronts_agree_with_moocore_even_with_many_ties(objectives, rng):
    for _ in range(60):
        f = rng.integers(0, rng.integers(2, 40), (rng.integers(1, 300), objectives)).astype(float)
        expected = moocore.pareto_rank(f)
        expected -= expected.min()
        assert front_numbers(f).tolist() == expected.tolist()
        assert front_numbers(f, fronts=2).tolist() == np.minimum(expected, 2).tolist()
        assert f[non_dominated(f)].tolist() == np.unique(f[expected == 0], axis=0).tolist()


def test_a_staircase_of_every_row_fits_its_room():
    steps = np.arange(257.0)
    assert not front_numbers(np.column_stack([steps, -steps, steps])).any()


def test_one_objective_ranks_by_value():
    assert front_numbers(np.array([[3.0], [1.0], [3.0], [2.0]])).tolist() == [2, 0, 2, 1]


def test_violation_counts_before_dominance():
    f, violation = np.array([[0.0, 0], [1, 1], [2, 2], [3, 3]]), np.array([5.0, 0, 0, 1])
    assert dominator_counts(f, violation, f, violation).tolist() == [3, 0, 1, 2]


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_crowding_agrees_with_pymoo(objectives, rng):
    f = rng.random((120, objectives))
    ranks, distances = rank_and_crowding(f)
    for front in range(2):
        expected = calc_crowding_distance(f[ranks == front]) * objectives
        assert distances[ranks == front] == pytest.approx(expected)


def test_a_repeat_has_no_crowding_distance_and_takes_none():
    f = np.array([[0.0, 4], [1, 2], [1, 2], [4, 0]])
    assert rank_and_crowding(f)[1].tolist() == [np.inf, 2, 0, np.inf]


def test_nearest_agrees_with_a_distance_matrix(rng):
    points, among = rng.random((9, 4)), rng.random((30, 4))
    rows, squares = nearest(points, among, 5)
    matrix = cdist(points, among, "sqeuclidean")
    assert rows.tolist() == matrix.argsort(axis=1)[:, :5].tolist()
    assert squares == pytest.approx(np.sort(matrix, axis=1)[:, :5])
