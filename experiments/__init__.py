"""Studies that combine solvers with the switching layer."""

from gramsolve.experiments.census_collector import Census, Discovery
from gramsolve.experiments.census_run import census

__all__ = ["Census", "Discovery", "census"]
