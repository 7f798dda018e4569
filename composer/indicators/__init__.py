"""Quality measures of fronts. Every objective here is minimised."""

from composer.indicators.catalogue import APPROXIMATE, INDICATORS, Indicator
from composer.indicators.front import measure
from composer.indicators.offline import OFFLINE, track
from composer.indicators.pooled import measure_pooled
from composer.indicators.yardstick import Yardstick

__all__ = [
    "APPROXIMATE",
    "INDICATORS",
    "OFFLINE",
    "Indicator",
    "Yardstick",
    "measure",
    "measure_pooled",
    "track",
]
