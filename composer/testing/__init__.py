"""Testing operators alone, without an engine."""

from composer.testing.builders import matings, population, space

__all__ = ["matings", "population", "space"]
