"""Exact arithmetic, determinant bounds, verification, and matrix files."""
