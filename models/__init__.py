"""Solver-neutral formulas for an instance, their export and their decoding."""
