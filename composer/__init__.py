"""Multi-objective evolutionary algorithms as recipes."""
