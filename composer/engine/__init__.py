"""Runs a plan: sessions, evaluators and run folders."""
