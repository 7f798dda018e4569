"""Populations that each search one box of the space."""
