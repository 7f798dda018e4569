"""The wheel, unpacked away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from composer.recipe.shipped import shipped_names

CHECKOUT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    [wheel] = WheelBuilder(str(CHECKOUT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def test_the_wheel_holds_the_recipes_and_its_type_marker(site):
    assert sorted(path.stem for path in site.glob("composer/recipes/*.toml")) == shipped_names()
    assert (site / "composer/py.typed").exists()


def test_it_runs_where_no_cache_can_be_written(site, tmp_path):
    # Root may write anywhere, so a file stands where each cache folder would go.
    for package in site.glob("composer/**/__init__.py"):
        (package.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    environment = {name: entry for name, entry in os.environ.items() if "CACHE" not in name}
    environment |= {"PYTHONPATH": str(site), "HOME": str(tmp_path / "home")}
    code = "import composer.cli; print(composer.__file__, end='|'); composer.cli.main()"
    command = [sys.executable, "-c", code, "run", "nsga2", "--generations", "0", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    origin, _, summary = done.stdout.partition("|")
    assert Path(origin).is_relative_to(site)
    assert json.loads(summary)["evaluations"] == 100
    assert "Compiling kernels" in done.stderr
    assert not list(site.rglob("*.nbi"))
