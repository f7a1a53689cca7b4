"""±1 matrices at one bit an entry, as the native code and the store hold them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gramsolve.matrices.arrays import SignMatrix, as_sign_matrix

Packed: TypeAlias = tuple[int, bytes]
"""The order, and the entries row by row from the lowest bit of the first byte; 1 stands for −1."""


def pack(matrix: ArrayLike, label: str = "matrix") -> Packed:
    signs = as_sign_matrix(matrix, label)
    return len(signs), np.packbits(signs < 0, bitorder="little").tobytes()


def unpack(packed: Packed) -> SignMatrix:
    order, data = packed
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=order * order, bitorder="little")
    return 1 - 2 * bits.reshape(order, order).astype(np.int64)


def packed_size(order: int) -> int:
    return (order * order + 7) // 8
