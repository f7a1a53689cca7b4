"""Writing more matrices than fit in memory."""

import os
import shutil
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from gramsolve.matrices.arrays import SignMatrix
from gramsolve.matrices.errors import InputError
from gramsolve.matrices.files import (
    STANDARD_STREAM,
    PathLike,
    content_suffix,
    source_name,
    write_bytes,
)
from gramsolve.matrices.writing import write_matrices

_ENTRIES_PER_PART = 2**20


def stream_matrices(path: PathLike, matrices: Iterable[SignMatrix], style: str | None) -> None:
    """As `write_matrices`, but a part at a time, unless the style is npy."""
    if style == "npy" or (style is None and content_suffix(path) == ".npy"):
        write_matrices(path, matrices, style)
        return
    parts = _parts(iter(matrices))
    if os.fspath(path) == STANDARD_STREAM:
        for _ in _write_pieces(path, parts, style):
            pass
        return
    is_device = Path(path).exists() and not Path(path).is_file()
    target = Path(path) if is_device else Path(path).resolve()
    try:
        with TemporaryDirectory(
            ".tmp", ".gramsolve-", None if is_device else target.parent
        ) as name:
            # A piece has the suffixes of the whole, and compressed files can be joined end to end.
            piece = Path(name, "piece" + "".join(Path(path).suffixes[-2:]))
            whole = target if is_device else Path(name, "whole")
            with whole.open("wb") as file:
                for _ in _write_pieces(piece, parts, style):
                    file.write(piece.read_bytes())
                if is_device:
                    return
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, whole)
            whole.replace(target)
    except OSError as error:
        raise InputError(f"{source_name(path)}: cannot write: {error.strerror}") from None


def _parts(matrices: Iterator[SignMatrix]) -> Iterator[list[SignMatrix]]:
    for first in matrices:
        part, entries = [], 0
        for matrix in chain((first,), matrices):
            part.append(matrix)
            entries += matrix.size
            if entries >= _ENTRIES_PER_PART:
                break
        yield part


def _write_pieces(
    path: PathLike, parts: Iterable[list[SignMatrix]], style: str | None
) -> Iterator[None]:
    """Write the parts, and the blank lines between, one after another to `path`."""
    for number, part in enumerate(parts):
        if number:
            write_bytes(path, b"\n")
            yield
        write_matrices(path, part, style)
        yield
