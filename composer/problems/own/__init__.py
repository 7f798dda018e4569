"""Users' own problems: a Python function, an external program or a pymoo problem."""

from composer.problems.own.adapter import from_pymoo
from composer.problems.own.problem import Problem
from composer.problems.own.table import own_problem

__all__ = ["Problem", "from_pymoo", "own_problem"]
