"""Crossover and mutation. Each child keeps its row, so blocks of siblings survive."""
