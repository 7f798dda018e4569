import numpy as np
import pytest

from composer.model import concatenate
from composer.model.ranking import best_front, feasible_first
from composer.testing import population, space

MIXED = space([0, 2, 0, 5], [1, 4, 2, 5], ["real", "integer", "choice", "real"])


def test_repair_clips_and_rounds():
    assert MIXED.repair([[1.5, 2.6, -1, 0]]).tolist() == [[1, 3, 0, 5]]


def test_every_whole_number_is_equally_likely(rng):
    x = MIXED.sample(9000, rng)
    assert np.unique(x[:, 1], return_counts=True)[1] == pytest.approx([3000] * 3, rel=0.06)
    assert MIXED.from_unit(MIXED.to_unit(x)) == pytest.approx(x)


def test_any_scoring_puts_the_feasible_first_and_the_failed_last():
    pool = population(f=[np.nan, 1, 2, 3, 4], violation=[0, 2, 1, 0, 0])
    assert pool.scored([0, 1, 2, 4, 3]).best_first().tolist() == [4, 3, 2, 1, 0]


def test_concatenation_keeps_what_all_parts_have():
    scored = population(f=[1, 2], scores=[0, 1])
    assert concatenate(scored, scored).f.ravel().tolist() == [1, 2, 1, 2]
    assert concatenate(scored).scores is None
    assert concatenate(scored, population([0.5])).f is None


def test_regions_concatenate_in_a_box_that_holds_both():
    left, right = population([1], space=space(0, 2)), population([6], space=space(5, 9))
    joined = concatenate(left, right).space
    assert (joined.lower, joined.upper) == (0, 9)


def test_best_front_falls_back_on_the_least_violating_but_never_on_failures():
    f = [[0, 0], [1, 2], [2, 1], [2, 2], [np.nan, 0]]
    assert best_front(population(f=f, violation=[3, 1, 1, 1, 0])).x.ravel().tolist() == [1, 2]
    assert len(best_front(population(f=[[np.nan, 0]]))) == 0


def test_a_selection_rule_chooses_only_among_the_feasible():
    pool = population(f=[0, 1, 2, 3, 4], violation=[2, 0, 1, 0, 0])
    assert feasible_first(pool, 1, lambda f: f.argmax(axis=0)).x.ravel().tolist() == [4]
    assert feasible_first(pool, 4, None).x.ravel().tolist() == [1, 3, 4, 2]
