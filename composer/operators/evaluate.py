"""The one node that touches the problem."""

from attrs import frozen

from composer.model import Evaluated, Solutions, operator


@operator("evaluate")
@frozen
class Evaluate:
    """Compute the objectives of each genome, in order.

    Rows that fail, or lie past the budget, come back marked as failed. They rank last, and never
    enter an archive, a model or the front.
    """

    def __call__(self, genomes: Solutions) -> Evaluated:
        raise TypeError("the engine suspends at evaluate, and never calls it")
