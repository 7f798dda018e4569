"""Choosing the parents of each child."""
