"""Getting batches evaluated: here, on local processes or on a Dask cluster, and logged."""

from composer.engine.evaluators.opening import open_evaluator

__all__ = ["open_evaluator"]
