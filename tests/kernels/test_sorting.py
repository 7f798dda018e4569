import numpy as np
import pytest

from composer.kernels.sorting import lexical_order, score_order


@pytest.mark.parametrize("order_of", [lexical_order, score_order])
@pytest.mark.parametrize("levels", [1, 30, 2_000, 10**9])
@pytest.mark.parametrize("columns", [1, 3])
@pytest.mark.parametrize("odd_value", [-1, 0.5, np.inf])
def test_many_rows_are_ordered_as_python_sorts_them(order_of, levels, columns, odd_value, rng):
    f = rng.integers(0, [levels, 3, 3][:columns], (2_000, columns)).astype(float)
    f[::97] = odd_value
    assert order_of(f).tolist() == sorted(range(len(f)), key=lambda row: f[row].tolist())
