import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from composer.files.cells import csv_line, plain_text


def cells_of(line):
    (record,) = csv.reader(io.StringIO(line, newline=""))
    return record


def test_numbers_keep_every_digit_and_are_never_guarded():
    cells = [0.1 + 0.2, np.float64(-1.5), np.float32(0.5), -3, np.int64(-4), -1e-300, "-1.5"]
    assert csv_line(cells) == "0.30000000000000004,-1.5,0.5,-3,-4,-1e-300,-1.5\n"


def test_flags_and_missing_values():
    assert csv_line([True, np.False_, None, float("nan")]) == "true,false,,nan\n"


def test_a_lone_empty_cell_is_still_a_record():
    assert cells_of(csv_line([None])) == [""]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "  =1", "\uff1d1"])
def test_formulas_are_written_as_text(text):
    assert cells_of(csv_line([text])) == [f"'{text}"]


@pytest.mark.parametrize("text", ["S355", "'tis", "a=b", "x-1"])
def test_harmless_text_is_left_alone(text):
    assert csv_line([text]) == f"{text}\n"
    assert plain_text(text) == text


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(st.text("'=+-@\t\r\n \",;1.ea#é", max_size=6), min_size=1, max_size=4))
def test_any_text_reads_back_unchanged(texts):
    assert [plain_text(cell) for cell in cells_of(csv_line(texts))] == texts
