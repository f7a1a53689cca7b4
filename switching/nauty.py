"""The independent route to classes and groups: nauty on McKay's graph of 4n vertices."""

import hashlib
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from gramsolve.matrices.arrays import SignMatrix
from gramsolve.switching.canonical import automorphism_group, is_self_dual
from gramsolve.switching.summary import Exploration

_ROUNDING = 1e-9


def certificate(matrix: SignMatrix) -> bytes:
    """Equal exactly for H-equivalent matrices, within one version of pynauty."""
    import pynauty

    return bytes(pynauty.certificate(_graph(matrix)))


def approximate_group_order(matrix: SignMatrix) -> Decimal:
    """The order of the automorphism group modulo (−I, −I), from nauty's floating point."""
    import pynauty

    _, mantissa, exponent, _, _ = pynauty.autgrp(_graph(matrix))
    return Decimal(mantissa).scaleb(exponent) / 2


def find_disagreement(found: Exploration, progress: Callable[[int], None]) -> str | None:
    """Say where nauty finds two classes equivalent, or another group order or duality.

    `progress` gets the number of HT-classes checked.
    """
    # Digests save memory. A collision could only raise a false alarm, never hide a fault.
    seen: dict[bytes, int] = {}
    numbers = (number for st_class in found.classes for number in st_class.members.tolist())
    for checked, number in enumerate(numbers):
        progress(checked)
        matrix = found.matrix(number)
        keys = {hashlib.sha256(certificate(side)).digest() for side in (matrix, matrix.T)}
        if (first := seen.setdefault(min(keys), number)) != number:
            return f"nauty finds that classes {first} and {number} are HT-equivalent"
        if (len(keys) == 1) != is_self_dual(matrix):
            return f"nauty disagrees on whether class {number} is self-dual"
        ours, theirs = automorphism_group(matrix).order, approximate_group_order(matrix)
        if abs(ours / theirs - 1) > _ROUNDING:
            return f"nauty gives class {number} the group order {theirs:.6g}, not {ours}"
    return None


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
