"""Timing rivals fairly, and printing the result."""

import time
from statistics import median


def in_turn(runs, rounds=11, patience=6.0):
    """For each `run(seed)`, its median seconds and all it returned.

    They take turns, so that a drift of the machine meets them all. One that has used `patience`
    seconds sits out the remaining rounds.
    """
    seconds, returned = [[] for _ in runs], [[] for _ in runs]
    for seed in range(1, rounds + 1):
        for run, times, results in zip(runs, seconds, returned, strict=True):
            if sum(times) < patience:
                began = time.perf_counter()
                results.append(run(seed))
                times.append(time.perf_counter() - began)
    return list(zip(map(median, seconds), returned, strict=True))


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(row), "|")
    print(flush=True)
