"""Testing operators alone, without an engine."""

from composer.testing.builders import matings, population, space
from composer.testing.contract import check_operator

__all__ = ["check_operator", "matings", "population", "space"]
