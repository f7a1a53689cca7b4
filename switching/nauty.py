"""The independent route to classes and groups: nauty on McKay's graph of 4n vertices."""

from decimal import Decimal
from typing import Any

import numpy as np

from gramsolve.matrices.arrays import SignMatrix


def certificate(matrix: SignMatrix) -> bytes:
    """Equal exactly for H-equivalent matrices, within one version of pynauty."""
    import pynauty

    return bytes(pynauty.certificate(_graph(matrix)))


def approximate_group_order(matrix: SignMatrix) -> Decimal:
    """The order of the automorphism group modulo (−I, −I), from nauty's floating point."""
    import pynauty

    _, mantissa, exponent, _, _ = pynauty.autgrp(_graph(matrix))
    return Decimal(mantissa).scaleb(exponent) / 2


def _graph(matrix: SignMatrix) -> Any:
    """A vertex for each row, each column and their negatives; an edge for each entry +1."""
    import pynauty

    half = 2 * len(matrix)
    positive = np.block([[matrix, -matrix], [-matrix, matrix]]) > 0
    neighbours = (np.nonzero(positive)[1] + half).reshape(half, -1).tolist()
    adjacency = dict(enumerate(neighbours))
    # These edges pair each line with its negative, which matters when lines repeat.
    for line in (*range(len(matrix)), *range(half, half + len(matrix))):
        adjacency.setdefault(line, []).append(line + len(matrix))
    colours = [set(range(half)), set(range(half, 2 * half))]
    return pynauty.Graph(2 * half, adjacency_dict=adjacency, vertex_coloring=colours)
