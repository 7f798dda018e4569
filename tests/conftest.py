import json
import os
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already use every core

import numpy as np
import pytest

from composer.cli import main


@pytest.fixture
def rng():
    return np.random.default_rng(1)


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `composer ARGUMENTS…` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def patch(tmp_path):
    """Writes a recipe that extends another, and gives its path."""

    def write(text="", parent="nsga2", name="patch.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f'format = 1\nextends = "{parent}"\n{text}\n', encoding="utf-8")
        return path

    return write
