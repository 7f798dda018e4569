"""Kill runs at random moments, resume them, and compare their fronts with an unbroken run's.

python -m tests.benchmarks.kills [--kills 50]
"""

import argparse
import os
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.scenes import composer, dask_cluster, finish, wait_until, write_problem

# The function counts its own calls, so the check does not rest on what composer says it did.
WORK = """\
with open("calls", "ab") as calls: calls.write(b".")
time.sleep({seconds})
if int(a * 1e6) % 10 == 0: raise ValueError("no convergence")"""


class Verdict(NamedTuple):
    logged: int
    """Evaluations that were finished at the kill."""

    same_front: bool
    same_log: bool
    repeated: int
    """Finished evaluations that were made again."""

    cut_short: int
    """Calls that were under way at the kill."""


class Trials:
    """Runs of one recipe, problem and seed. One in ten evaluations fails."""

    def __init__(self, folder, evaluations, seconds):
        self.folder = folder
        self.evaluations = evaluations
        self.problem = write_problem(folder, WORK.format(seconds=seconds))
        self.unbroken = folder / "unbroken"
        finish(self.command(self.unbroken))

    def command(self, out, *options):
        settings = ["--seed", 1, "--evaluations", self.evaluations, "--set", "params.size=20"]
        return composer(
            "run", "nsga2", "--problem", self.problem, *settings, "--out", out, *options
        )

    @property
    def calls(self):
        return (self.folder / "calls").stat().st_size

    def kill(self, seed, workers=1, sent=signal.SIGKILL):
        """Signal a run up to 50 ms after a random one of its calls begins, then resume it."""
        chance = random.Random(seed)
        call, delay = chance.randint(1, self.evaluations), chance.uniform(0, 0.05)
        out, before = self.folder / f"killed{seed}", self.calls
        command = self.command(out, "--workers", workers)
        with _start(command) as run:
            wait_until(lambda: self.calls >= before + call or run.poll() is not None)
            time.sleep(delay)
            run.send_signal(sent)
        assert run.returncode in (0, 130, -sent)
        time.sleep(0.1)  # Its workers die a moment after it does.
        logged, begun = len(rows(out)), self.calls - before
        finish(composer("resume", out))
        repeated = self.calls - before - begun - (self.evaluations - logged)
        return Verdict(logged, *self.compare(out), repeated, begun - logged)

    def kill_dask_worker(self):
        """Kill one of two Dask workers a third of the way through."""
        out = self.folder / "dask"
        with (
            dask_cluster(self.folder, 2) as (address, workers),
            _start(self.command(out, "--scheduler", address)) as run,
        ):
            wait_until(lambda: len(rows(out)) > self.evaluations / 3)
            os.kill(workers[0].pid, signal.SIGKILL)
            logged = len(rows(out))
            assert run.wait() == 0
        assert logged < self.evaluations
        return self.compare(out)

    def compare(self, out):
        fronts = [(folder / "front.csv").read_bytes() for folder in (out, self.unbroken)]
        return fronts[0] == fronts[1], rows(out) == rows(self.unbroken)


def _start(command):
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def rows(out):
    """The whole rows of a run's log, in an order that does not depend on their arrival."""
    log = out / "evaluations.csv"
    return sorted(log.read_bytes().split(b"\n")[1:-1]) if log.exists() else []


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as scratch:
        trials = Trials(Path(scratch), evaluations=510, seconds=0.003)
        verdicts = []
        for seed in range(1, kills + 1):
            verdicts.append(trials.kill(seed, workers=1 + seed % 2))
            print(seed, verdicts[-1], flush=True)
        on_dask = trials.kill_dask_worker()
    logged, fronts, logs, repeated, cut_short = zip(*verdicts, strict=True)
    print(f"kills: {kills}, with {min(logged)} to {max(logged)} of {trials.evaluations} logged")
    print(f"identical fronts: {sum(fronts)}; identical logs: {sum(logs)}")
    print(f"finished evaluations repeated: {sum(repeated)}")
    print(f"calls under way at a kill: at most {max(cut_short)}")
    print(f"a Dask worker killed: same front {on_dask[0]}, same log {on_dask[1]}")
    raise SystemExit(not all((*fronts, *logs, *on_dask)) or any(repeated))


if __name__ == "__main__":
    main()
