"""How much faster two workers are than one, on an objective that takes 20 ms.

python -m tests.benchmarks.workers [--evaluations 1000] [--repeats 3]

Each speed-up is against one local worker, in medians. "Run" is the time that the run reports, and
"command" adds the start of Python. The cluster is up before either clock starts.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from tests.benchmarks.scenes import composer, dask_cluster, finish, write_problem

OBJECTIVES = {
    "computes": "end = time.process_time() + 0.02\nwhile time.process_time() < end: pass",
    "sleeps": "time.sleep(0.02)",
}
SETTINGS = [("local", 1), ("local", 2), ("Dask", 1), ("Dask", 2)]


def measure(problem, place, workers, evaluations, repeats):
    """The median seconds of the run and of the whole command, and each front."""
    seconds, fronts = [], set()
    with ExitStack() as stack:
        options = ["--workers", workers]
        if place == "Dask":
            options = ["--scheduler", stack.enter_context(dask_cluster(problem.parent, workers))[0]]
        for _ in range(repeats):
            out = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "run"
            settings = ["--seed", 1, "--evaluations", evaluations, "--out", out, *options]
            start = time.perf_counter()
            summary = finish(composer("run", "nsga2", "--problem", problem, *settings))
            seconds.append((summary["seconds"], time.perf_counter() - start))
            fronts.add((out / "front.csv").read_bytes())
    return np.median(seconds, axis=0), fronts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    print("| Objective | Workers | Run (s) | Speed-up | Command (s) | Speed-up |")
    print("|---|---|---|---|---|---|")
    fronts = set()
    with tempfile.TemporaryDirectory() as scratch:
        measure(write_problem(Path(scratch)), "local", 1, 200, 1)  # Fills numba's cache.
        for objective, work in OBJECTIVES.items():
            problem, alone = write_problem(Path(scratch), work), None
            for place, workers in SETTINGS:
                seconds, found = measure(problem, place, workers, given.evaluations, given.repeats)
                fronts |= found
                alone = seconds if alone is None else alone
                cells = [f"{s:.2f} | {a / s:.2f}" for a, s in zip(alone, seconds, strict=True)]
                print(f"| {objective} | {workers} {place} | {' | '.join(cells)} |", flush=True)
    print(f"distinct fronts among all runs: {len(fronts)}")
    raise SystemExit(len(fronts) != 1)


if __name__ == "__main__":
    main()
