import numpy as np
import pytest

import composer

PROBLEM = composer.Problem(
    lambda x: {"cost": x, "gain": x, "load": x},
    variables={"x": (0, 10)},
    objectives={"cost": "min", "gain": "max"},
    constraints={"load": {"max": 4}},
)


def session(problem="zdt1", evaluations=10):
    return composer.Session("nsga2", problem, seed=1, evaluations=evaluations)


def test_outputs_are_told_and_returned_in_the_users_signs():
    asking = session(PROBLEM)
    x = asking.ask()
    asking.tell(np.hstack([x, x]), constraints=x[:, 0])
    result = asking.result()
    assert result.f.tolist() == [[gene, gene] for gene in sorted(x[x <= 4])]
    assert set(result.designs[0]) == {"x", "cost", "gain", "load", "feasible"}


def test_nan_and_infinity_mark_failures():
    asking = session(evaluations=3)
    asking.ask()
    asking.tell([[np.nan, 0], [5, 5], [-np.inf, 0]])
    assert (asking.result().failures, asking.result().f.tolist()) == (2, [[5, 5]])


def test_with_nothing_feasible_the_least_violating_are_returned():
    asking = session(PROBLEM, evaluations=3)
    asking.ask()
    asking.tell([[0, 9], [1, 1], [2, 2]], constraints=[6, 5, 7])
    summary = asking.result().summary()
    assert asking.result().f.tolist() == [[1, 1]]
    assert (summary["feasible"], summary["broken_constraints"]) == (False, ["load"])


def test_the_callers_arrays_are_their_own():
    asking = session()
    asking.ask()[:] = -1
    assert asking.ask().min() >= 0


@pytest.mark.parametrize(
    ("f", "words"),
    [(np.zeros((2, 10)), r"shape \(2, 10\), not \(10, 2\)"), ([["a", 1]] * 10, "not a table")],
)
def test_a_refused_answer_leaves_the_batch_pending(f, words):
    asking = session()
    x = asking.ask()
    with pytest.raises(composer.InputError, match=words):
        asking.tell(f)
    asking.tell(x[:, :2])
    assert asking.done


def test_calls_out_of_order_are_refused():
    asking = session(PROBLEM)
    assert len(asking.result().x) == 0
    with pytest.raises(composer.InputError, match="before ask"):
        asking.tell(np.zeros((10, 2)))
    asking.ask()
    with pytest.raises(composer.InputError, match="Pass constraints=, with: load"):
        asking.tell(np.zeros((10, 2)))
    asking.tell(np.zeros((10, 2)), np.zeros(10))
    with pytest.raises(composer.InputError, match="is done"):
        asking.ask()
