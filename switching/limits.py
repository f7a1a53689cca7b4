"""The bounds on one run: threads, classes and time."""

import os
import time
from dataclasses import dataclass
from math import inf
from numbers import Integral
from typing import TypeVar

from gramsolve.matrices.errors import InputError
from gramsolve.switching.packing import packed_size

TIME_LIMIT = "the time limit was reached"
MAX_SEED = 2**63 - 1
_MAX_JOBS = 1024
_MAX_CLASSES = 2**31 - 1
_DEFAULT_MEMORY = 2 * 2**30
# A record, a share of the index, and a share of the arrays that summarise the table.
_BYTES_BESIDE_MATRIX = 110

_Result = TypeVar("_Result")


class TimeIsUpError(Exception):
    """Unwinds a run to where it reports what it has."""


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
        check_integer("jobs", jobs, 1, _MAX_JOBS)
        check_integer("the limit on classes", max_classes, 1, _MAX_CLASSES)
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit}")
        deadline = inf if time_limit is None else time.perf_counter() + time_limit
        return cls(int(jobs or _cores()), max_classes and int(max_classes), deadline)

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    @staticmethod
    def in_time(result: _Result | None) -> _Result:
        """The result of a native call, which gives None when its time runs out."""
        if result is None:
            raise TimeIsUpError
        return result

    def class_limit(self, order: int) -> int:
        """The caller's limit, or else as many classes as fit in the default memory."""
        return self.max_classes or _DEFAULT_MEMORY // (packed_size(order) + _BYTES_BESIDE_MATRIX)


def check_integer(name: str, value: int | None, least: int, most: float = inf) -> None:
    if value is not None and not (least <= value <= most and isinstance(value, Integral)):
        span = f"of {least} or more" if most == inf else f"from {least} to {most}"
        raise InputError(f"{name} must be an integer {span}, not {value}")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
