"""Charts as PNG, SVG and PDF files, drawn by matplotlib."""

from composer.report.figures.saving import write_figures

__all__ = ["write_figures"]
