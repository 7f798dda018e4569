"""Splitting a text into rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from composer.errors import Place, refusal
from composer.files.numerals import is_number

SPACES = " "

# In order of preference: "0,1;0,9" holds two numbers whichever of ; and , splits it.
_DELIMITERS = (";", "\t", "|", SPACES, ",")
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_SAMPLE_ROWS, _SAMPLE_CELLS = 60, 60


class Row(NamedTuple):
    line: int
    cells: list[str]


def split_rows(text: str, place: Place) -> tuple[list[Row], str]:
    """Every row, blank ones too, and the delimiter between their cells."""
    if (declared := _DECLARATION.match(text)) and declared[1] in _DELIMITERS:
        text, delimiter = text[declared.end() - 1 :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _fit(text, delimiter))
    try:
        rows = list(_rows(text, delimiter))
    except _BadQuotes as error:
        raise refusal(
            f"row {error.args[0]} has a quotation mark out of place, or a cell of great length",
            'Put quotes around the whole cell, and write a quote inside it as "".',
            place=place,
        ) from None
    if all(len(row.cells) <= 1 for row in rows):
        delimiter = SPACES
    return rows, delimiter


class _BadQuotes(Exception):
    """Holds the line on which the row began."""


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(text)
    if delimiter == SPACES:
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise _BadQuotes(line) from None


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many numbers a delimiter sets free in the first rows, and how many rows it splits."""
    numbers = split = 0
    rows = (row.cells for row in _rows(text, delimiter) if row.cells)
    with suppress(_BadQuotes):
        for cells in islice((cells for cells in rows if cells[0][:1] != "#"), _SAMPLE_ROWS):
            words = [cell for cell in cells[:_SAMPLE_CELLS] if not _is_lone_number(cell)]
            if delimiter == SPACES and re.search("[,;|]", "".join(words)):
                continue  # these are the spaces inside a cell
            numbers += len(cells[:_SAMPLE_CELLS]) - len(words)
            split += len(cells) > 1
    return numbers, split


def _is_lone_number(cell: str) -> bool:
    return is_number(cell) and " " not in cell.strip()
