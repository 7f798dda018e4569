import json
import os
import sys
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
def forgetting(monkeypatch, tmp_path):
    """Afterwards forgets the operators, values and modules that a test brought in as a user."""
    from composer.model.declaration import OPERATORS
    from composer.model.values import VALUE_CLASSES
    from composer.recipe.registry import known_operators

    known_operators()
    monkeypatch.setattr(sys, "path", list(sys.path))
    before = [(registry, dict(registry)) for registry in (OPERATORS, VALUE_CLASSES)]
    yield
    for registry, entries in before:
        registry.clear()
        registry.update(entries)
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture
def patch(tmp_path):
    """Writes a recipe that extends another, and gives its path."""

    def write(text="", parent="nsga2", name="patch.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f'format = 1\nextends = "{parent}"\n{text}\n', encoding="utf-8")
        return path

    return write
