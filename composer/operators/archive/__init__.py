"""Keeping the non-dominated designs seen so far."""
