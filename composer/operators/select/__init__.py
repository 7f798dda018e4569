"""Choosing survivors."""
