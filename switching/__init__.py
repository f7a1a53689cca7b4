"""Canonical forms, switching and the classes they define."""
