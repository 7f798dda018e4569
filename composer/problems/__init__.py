"""Benchmark suites and users' own problems."""
