"""Run folders as each format first wrote them. They are never regenerated: add new ones."""

import json
import shutil
from pathlib import Path

import pytest

import composer

FOLDERS = sorted(Path(__file__).parent.glob("run-*/*"))


@pytest.mark.parametrize("stored", FOLDERS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_stored_run_opens_whole_and_goes_on(stored, tmp_path, caplog):
    folder = shutil.copytree(stored, tmp_path / "run")
    summary = json.loads((stored / "summary.json").read_text())
    assert composer.resume(folder).evaluations == summary["evaluations"]
    assert (folder / "front.csv").read_text() == (stored / "front.csv").read_text()
    assert composer.resume(folder, generations=4).generations == 4
    assert not caplog.records  # it was not replayed from the start
