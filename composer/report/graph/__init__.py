"""A recipe as a picture: for the terminal, in Mermaid or DOT, or laid out as SVG."""

from collections.abc import Callable

from composer.report.graph.languages import as_dot, as_mermaid
from composer.report.graph.outline import Outline, outline_of
from composer.report.graph.svg import as_svg
from composer.report.graph.terminal import as_text

FORMATS: dict[str, Callable[[Outline], str]] = {
    "text": as_text,
    "mermaid": as_mermaid,
    "dot": as_dot,
    "svg": as_svg,
}

__all__ = ["FORMATS", "Outline", "as_svg", "outline_of"]
