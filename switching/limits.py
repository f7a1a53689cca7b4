"""The bounds on one run: threads, classes and time."""

import os
import time
from dataclasses import dataclass
from math import inf
from numbers import Integral

from gramsolve.matrices.errors import InputError
from gramsolve.switching.packing import packed_size

_MAX_JOBS = 1024
_MAX_CLASSES = 2**31 - 1
_DEFAULT_MEMORY = 2 * 2**30
# A record, a share of the index, and a share of the arrays that summarise the table.
_BYTES_BESIDE_MATRIX = 110


@dataclass(frozen=True)
class Limits:
    jobs: int
    max_classes: int | None
    deadline: float

    @classmethod
    def starting_now(
        cls, jobs: int | None, max_classes: int | None = None, time_limit: float | None = None
    ) -> "Limits":
        """Check a caller's settings. Without `jobs`, every core is used."""
        _check_count("jobs", jobs, _MAX_JOBS)
        _check_count("the limit on classes", max_classes, _MAX_CLASSES)
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
        deadline = inf if time_limit is None else time.perf_counter() + time_limit
        return cls(int(jobs or _cores()), max_classes and int(max_classes), deadline)

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    def class_limit(self, order: int) -> int:
        """The caller's limit, or else as many classes as fit in the default memory."""
        return self.max_classes or _DEFAULT_MEMORY // (packed_size(order) + _BYTES_BESIDE_MATRIX)


def _check_count(name: str, value: int | None, most: int) -> None:
    if value is not None and not (1 <= value <= most and isinstance(value, Integral)):
        raise InputError(f"{name} must be an integer from 1 to {most}, not {value}")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
