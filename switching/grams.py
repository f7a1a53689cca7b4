"""What the Gram matrices of an H-class say about it."""

import numpy as np

from gramsolve.matrices.arrays import IntMatrix, SignMatrix
from gramsolve.switching import _native
from gramsolve.switching.packing import pack


def arrange(matrix: SignMatrix, gram: IntMatrix, dual: IntMatrix | None) -> SignMatrix | None:
    """An H-equivalent R with R·Rᵀ = G, and RᵀR = H if H is given; None if the class has none."""
    match = _native.match_gram(pack(matrix), gram.ravel().tolist())
    if match is None:
        return None
    rows, signs = match
    arranged: SignMatrix = matrix[rows] * np.array(signs)[:, None]
    if dual is None:
        return arranged
    transposed = arrange(arranged.T, dual, None)
    return None if transposed is None else np.ascontiguousarray(transposed.T)


def design_type(matrix: SignMatrix) -> tuple[int, int] | None:
    """The type (a, b) of a matrix that meets the Ehlich–Wojtas bound, and None for any other.

    Each row has sums ±a and ±b over the two halves of the columns, with a² + b² = 2n − 2.
    """
    order = len(matrix)
    if order % 4 != 2:
        return None
    half = order // 2
    halves = np.repeat(np.eye(2, dtype=np.int64), half, axis=0)
    gram = (order - 2) * np.eye(order, dtype=np.int64) + 2 * halves @ halves.T
    arranged = arrange(matrix, gram, gram)
    if arranged is None:
        return None
    small, large = sorted(np.abs(arranged[0] @ halves).tolist())
    return large, small
