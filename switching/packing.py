"""±1 matrices at one bit an entry, as the native code and the store hold them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gramsolve.matrices.arrays import SignMatrix, as_sign_matrix
from gramsolve.switching import _native

Packed: TypeAlias = tuple[int, bytes]
"""The order, and the entries row by row from the lowest bit of the first byte; 1 stands for −1."""


def pack(matrix: ArrayLike, label: str = "matrix") -> Packed:
    # Checking and converting in NumPy costs more than a canonical form, so try without.
    packed = _native.pack(matrix) if type(matrix) is np.ndarray else None
    packed = packed or _native.pack(as_sign_matrix(matrix, label))
    assert packed is not None
    return packed


def unpack(packed: Packed, *, normalise: bool = False) -> SignMatrix:
    """With `normalise`, rows and columns are negated until the first of each is all +1."""
    return _native.unpack(packed, normalise)


def packed_size(order: int) -> int:
    return (order * order + 7) // 8
