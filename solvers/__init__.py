"""Solvers: each takes an instance and gives a verified result."""
