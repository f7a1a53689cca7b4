"""Models: an instance as a solver-neutral formula, and files for external solvers."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gramsolve.models.decoding import decode
    from gramsolve.models.exporting import export
    from gramsolve.models.formula import Formula
    from gramsolve.models.recipes import build_formula

__all__ = ["Formula", "build_formula", "decode", "export"]

_HOMES = {
    "Formula": "formula",
    "build_formula": "recipes",
    "decode": "decoding",
    "export": "exporting",
}


def __getattr__(name: str) -> object:
    """Every command reads `models.options`, so the rest of the package loads only on demand."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
