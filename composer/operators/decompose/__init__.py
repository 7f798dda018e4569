"""MOEA/D's scalar subproblems."""
