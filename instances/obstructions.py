"""Quick proofs that an instance has no decomposition, each with its reason."""

from math import isqrt

import numpy as np

from gramsolve.instances.hasse_minkowski import failing_prime
from gramsolve.instances.instance import Instance
from gramsolve.matrices.arrays import IntMatrix
from gramsolve.matrices.exact import characteristic_polynomial, positive_leading_minors


def find_obstruction(instance: Instance) -> str | None:
    """Why no R exists, if one of the quick tests shows it. None proves nothing."""
    return _arithmetic_obstruction(instance)


def _arithmetic_obstruction(instance: Instance) -> str | None:
    gram, dual = instance.gram, instance.dual
    if reason := _entry_obstruction(gram, "G") or _rational_obstruction(gram, "G"):
        return reason
    if dual is None or np.array_equal(dual, gram):
        return None
    if reason := _entry_obstruction(dual, "H"):
        return reason
    if characteristic_polynomial(gram) != characteristic_polynomial(dual):
        return "G and H have different characteristic polynomials, unlike R·Rᵀ and Rᵀ·R"
    return _rational_obstruction(dual, "H")


def _entry_obstruction(matrix: IntMatrix, name: str) -> str | None:
    n = len(matrix)
    if len(wrong := np.argwhere(np.diag(matrix.diagonal() != n))):
        i = wrong[0, 0]
        return f"diagonal entry {i + 1} of {name} is {matrix[i, i]}, not the order {n}"
    if len(wrong := np.argwhere((matrix - n) % 2)):
        i, j = wrong[0]
        return (
            f"row {i + 1}, column {j + 1} of {name} is {matrix[i, j]},"
            f" but every inner product has the parity of the order {n}"
        )
    # The Hamming distances among three vectors have an even sum. Triples through one suffice.
    if len(wrong := np.argwhere((matrix + matrix[0] + matrix[:, :1] + n) % 4)):
        i, j = wrong[0]
        return (
            f"the three inner products among indices 1, {i + 1} and {j + 1} of {name}"
            f" do not sum to {-n % 4} modulo 4"
        )
    return None


def _rational_obstruction(matrix: IntMatrix, name: str) -> str | None:
    minors = positive_leading_minors(matrix)
    if len(minors) < len(matrix):
        return None
    if isqrt(minors[-1]) ** 2 != minors[-1]:
        return f"the determinant of {name}, {minors[-1]}, is not a perfect square"
    if prime := failing_prime(minors):
        return (
            f"{name} fails the Hasse–Minkowski test at the prime {prime}:"
            " not even a rational matrix has this Gram matrix"
        )
    return None
