"""What a solver is given and what it gives back."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from gramsolve.instances.instance import Instance
from gramsolve.matrices.arrays import SignMatrix

Status: TypeAlias = Literal["found", "none", "unknown"]
Setting: TypeAlias = bool | int | float | str
Statistics: TypeAlias = Mapping[str, Setting]
ProgressCallback: TypeAlias = Callable[[Statistics], None]


@dataclass(frozen=True)
class Request:
    """One run's settings, already validated. `options` has a value for each declared option."""

    seed: int
    count: int
    jobs: int
    deadline: float
    """When to give up, on the clock of `time.perf_counter`; infinite without a limit."""
    variant: str | None
    """What followed the colon in the solver's name, for solvers that take one."""
    model: str | None
    options: Mapping[str, Setting]
    progress: ProgressCallback

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())


@dataclass(frozen=True)
class Findings:
    """A solver's answer, before it is verified."""

    matrices: tuple[SignMatrix, ...] = ()
    exhausted: bool = False
    """True only if a sound, exhaustive search shows that no other R exists."""
    reason: str | None = None
    """Why there are fewer matrices than were asked for. The default blames the time limit."""
    statistics: Statistics = field(default_factory=dict)


Search: TypeAlias = Callable[[Instance, Request], Findings]


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of `solve`. Every matrix has been checked in exact integers."""

    status: Status
    matrices: tuple[SignMatrix, ...]
    seconds: float
    reason: str | None
    """Why the status is "none" or "unknown", or why fewer matrices came than were asked for."""
    solver: str
    seed: int
    statistics: Statistics = field(default_factory=dict)


class WrongAnswerError(RuntimeError):
    """A solver returned a matrix that fails verification: a fault in the solver or its model."""
