"""A run in equal parts."""

from typing import NamedTuple

from attrs import frozen

from composer.model import operator, param


class Phase(NamedTuple):
    number: int
    """Counting from 0."""

    changed: bool
    later: bool
    """Whether the first phase is over."""


@operator("schedule.phases")
@frozen
class Phases:
    """Cut the run into equal phases, and say which one it is in.

    Keep `number` as a state and pass it back as `previous`: `changed` then flags each new phase
    once. `later` is true from the second phase on.
    """

    count: int = param(4, least=1, most=1_000_000, tune=(1, 8), doc="How many phases.")

    def __call__(self, progress: float, previous: int) -> Phase:
        number = int(min(max(progress * self.count, 0), self.count - 1))
        return Phase(number, number != previous, number > 0)
