"""Own problems from end to end: stopped, killed, resumed and spread over workers."""

import csv
import signal
from pathlib import Path

import numpy as np
import pytest

import composer
from tests.benchmarks.kills import Trials

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
SMALL = {"seed": 1, "overrides": {"params.size": 20}}


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    # A shell that runs the tests in the background has told its children to ignore Ctrl-C.
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield Trials(tmp_path_factory.mktemp("kills"), evaluations=310, seconds=0.002)
    signal.signal(signal.SIGINT, former)


@pytest.mark.parametrize(
    ("seed", "workers", "sent"),
    [(1, 1, signal.SIGKILL), (2, 2, signal.SIGKILL), (3, 2, signal.SIGINT)],
)
def test_a_killed_run_resumes_to_the_same_front_and_repeats_nothing(trials, seed, workers, sent):
    verdict = trials.kill(seed, workers, sent)
    assert (verdict.same_front, verdict.same_log, verdict.repeated) == (True, True, 0)
    assert verdict.cut_short <= workers


def test_killing_a_dask_worker_changes_nothing(trials):
    assert trials.kill_dask_worker() == (True, True)


def test_the_spring_has_one_front_as_a_function_and_as_a_program_on_two_workers(tmp_path):
    for name, workers in (("spring", 1), ("spring_program", 2)):
        problem, out = EXAMPLES / f"{name}.toml", tmp_path / name
        composer.run("nsga2", problem, evaluations=400, out=out, workers=workers, **SMALL)
    front = (tmp_path / "spring" / "front.csv").read_text()
    assert front == (tmp_path / "spring_program" / "front.csv").read_text()
    rows = list(csv.DictReader(front.splitlines()))
    assert len(rows) > 1
    for row in rows:
        assert float(row["safety"]) >= 1.2
        assert 18 <= float(row["rate"]) <= 22
        assert row["coils"].isdigit()
        assert row["steel"] in ("hard-drawn", "oil-tempered", "music-wire")


def test_a_budget_raised_again_and_again_pays_for_each_evaluation_once(tmp_path):
    calls = []

    def simulate(x):
        calls.append(x)
        return {"near": x**2, "far": (x - 2) ** 2}

    problem = composer.Problem(simulate, {"x": (-5, 5)}, {"near": "min", "far": "min"})
    composer.run("nsga2", problem, evaluations=7, out=tmp_path, **SMALL)
    with pytest.raises(composer.InputError, match="Pass it again"):
        composer.resume(tmp_path)
    for budget in (33, 33, 60, 95):
        resumed = composer.resume(tmp_path, problem, evaluations=budget)
    assert len(calls) == 95
    assert np.array_equal(resumed.f, composer.run("nsga2", problem, evaluations=95, **SMALL).f)
    assert calls[:95] == calls[95:]
