"""Choosing among candidates before any of them is evaluated."""
