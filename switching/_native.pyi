from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Packed: TypeAlias = tuple[int, bytes]
_Link: TypeAlias = tuple[int, int, bool]
_RowsAndColumns: TypeAlias = tuple[list[int], list[int]]

def allow_avx512(allowed: bool, /) -> None: ...
def pack(matrix: object, /) -> _Packed | None:
    """None for anything but a square array of 64-bit entries ±1."""

def unpack(matrix: _Packed, normalise: bool, /) -> NDArray[np.int64]: ...
def label(
    matrix: _Packed, /
) -> tuple[_Packed, bool, bool, list[int], _RowsAndColumns, list[_RowsAndColumns]]:
    """The HT form, `transposed`, self-duality, group factors, the lines' order and generators."""

def find_quadruples(matrix: _Packed, hall_sets: bool, /) -> list[list[int]]: ...
def switch_rows(matrix: _Packed, four: Sequence[int], hall_set: bool, /) -> _Packed: ...
def match_gram(matrix: _Packed, gram: Sequence[int], /) -> tuple[list[int], list[int]] | None:
    """The rows, and their signs, that have this Gram matrix."""

class ClassTable:
    def __len__(self) -> int: ...
    def unswitched(self) -> int: ...
    def groups(self) -> list[list[int]]:
        """The factors of the group order for each value of the column `group`."""

    def form(self, number: int, /) -> _Packed: ...
    def columns(self, start: int, stop: int, /) -> dict[str, NDArray[Any]]: ...
    def look_up(
        self, matrices: Sequence[_Packed], insert: bool, jobs: int, /
    ) -> tuple[list[int], list[bool]]:
        """Each matrix's class, or −1, and whether its form belongs to the transpose."""

    def extend(
        self, hall_sets: bool, max_classes: int, pause_after: float, stop_after: float, jobs: int, /
    ) -> bool:
        """Follow switches for a while. False means that a new class had no room."""

    def links_from(self, numbers: Sequence[int], hall_sets: bool, jobs: int, /) -> list[_Link]: ...
    def decompositions(
        self, start: int, order: int, gram: Sequence[int], dual: Sequence[int] | None, jobs: int, /
    ) -> NDArray[np.uint8]:
        """From `start` on: bit 0 if the form can be given G and H, bit 1 if its transpose can."""

    def mark_switched(self, number: int, /) -> None: ...
    def set_parent(self, parent: int, child: int, twisted: bool, /) -> None: ...
    def join(self, first: int, second: int, twisted: bool, /) -> None: ...
    def take_changes(self) -> tuple[list[int], list[_Link]]:
        """The classes switched, and the links found, since the last call."""
