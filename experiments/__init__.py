"""Studies that combine solvers with the switching layer."""
