"""Peak memory of a run of 1,000,000 evaluations against one of 100,000.

python -m tests.benchmarks.memory

The figure is the largest resident set of the `composer` process or of any of its workers.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.scenes import composer, finish, write_problem

BUDGETS = (100_000, 1_000_000)
MOST_GROWTH = 1.2


def peak_mebibytes(command):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as run:
        _, status, usage = os.wait4(run.pid, 0)
    assert status == 0
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def measure(folder, problem):
    def command(budget):
        settings = ["--seed", 1, "--evaluations", budget, "--out", folder / str(budget)]
        return composer("run", "nsga2", "--problem", problem, *settings)

    finish(command(300))  # Compiling takes memory, which would hide any growth.
    return [peak_mebibytes(command(budget)) for budget in BUDGETS]


def main():
    problems = {
        "zdt1": lambda folder: "zdt1",
        "own, vectorised": lambda folder: write_problem(folder, vectorised=True),
        "own, a design at a time": write_problem,
    }
    print(f"| Problem | MiB at {BUDGETS[0]:,} | MiB at {BUDGETS[1]:,} | Ratio |")
    print("|---|---|---|---|")
    ratios = []
    for name, make in problems.items():
        with tempfile.TemporaryDirectory() as scratch:
            short, long = measure(Path(scratch), make(Path(scratch)))
        ratios.append(long / short)
        print(f"| {name} | {short:.1f} | {long:.1f} | {ratios[-1]:.3f} |", flush=True)
    raise SystemExit(max(ratios) > MOST_GROWTH)


if __name__ == "__main__":
    main()
