"""Ordering a population, for tournaments and truncation."""
