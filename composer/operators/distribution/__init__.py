"""Fitting a probability distribution to a population, and drawing children from it."""
