"""Flags raised by the clock."""

from attrs import frozen

from composer.model import operator, param


@operator("schedule.every")
@frozen
class Every:
    """Raise a flag in every so many generations, and whenever `also` is true."""

    period: int = param(least=0, tune=(1, 50), doc="Generations from flag to flag; 0 for never.")
    offset: int = param(0, least=0, doc="The first generation that is flagged, counting from 0.")

    def __call__(self, generation: int, also: bool = False) -> bool:
        since = generation - self.offset
        return also or (self.period > 0 and since >= 0 and since % self.period == 0)
