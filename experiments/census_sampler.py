"""Batches of random decompositions for a census, from any solver."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import inf

import numpy as np

from gramsolve.instances.instance import Instance
from gramsolve.solvers.interface import Result, Setting
from gramsolve.solvers.registry import find_solver
from gramsolve.solvers.run import check_limits, solve
from gramsolve.switching.limits import Limits

# The matrices of one run are related, so many short runs find more than a few long ones.
_LARGEST_BATCH = 64
_SYMMETRIC_ONLY = {"automorphisms": "only"}
_SYMMETRIC_SHARE_OF_TIME = 0.5
_SYMMETRIC_LEAST_SECONDS = 0.02


class Sampler:
    """Alternates plain batches with symmetric ones, if the solver can assume an automorphism.

    A class with a large group has few matrices, so plain sampling seldom meets it.
    """

    def __init__(
        self,
        instance: Instance,
        solver: str,
        model: str | None,
        options: Mapping[str, Setting],
        seed: int,
        limits: Limits,
    ) -> None:
        check_limits(seed=seed)
        entry, _ = find_solver(solver)
        entry.settings(options)
        self._instance, self._solver, self._model = instance, solver, model
        self._options, self._seed, self._limits = options, seed, limits
        self._alternates = "automorphisms" not in options and any(
            option.name == "automorphisms" and "only" in option.choices for option in entry.options
        )
        self._batches = 0
        self._count = 1
        self._symmetric_seconds: float | None = None
        self.failure: str | None = None
        """Why the solver gave up with time to spare, if it did."""

    def next_batch(self, samples: int, wanted: int, report: Callable[[], None]) -> Result:
        """At most `wanted` matrices. The count of `samples` so far keeps a resumed run fresh."""
        count = min(self._count, wanted)
        seeds = np.random.SeedSequence([self._seed, samples, self._batches])
        # Some solvers take only 31 bits.
        seed = int(seeds.generate_state(1)[0]) >> 1
        self._batches += 1
        if self._symmetric_seconds is not None:
            seconds, self._symmetric_seconds = self._symmetric_seconds, None
            result = self._solve(seed, count, seconds, {**self._options, **_SYMMETRIC_ONLY}, report)
            return result if result.matrices else replace(result, status="unknown")
        result = self._solve(seed, count, inf, self._options, report)
        if not result.matrices and self._limits.seconds_left():
            self.failure = result.reason
        self._count = min(2 * self._count, _LARGEST_BATCH)
        if self._alternates:
            share = _SYMMETRIC_SHARE_OF_TIME * result.seconds
            self._symmetric_seconds = max(share, _SYMMETRIC_LEAST_SECONDS)
        return result

    def _solve(
        self,
        seed: int,
        count: int,
        seconds: float,
        options: Mapping[str, Setting],
        report: Callable[[], None],
    ) -> Result:
        seconds = min(seconds, self._limits.seconds_left())
        return solve(
            self._instance,
            solver=self._solver,
            model=self._model,
            seed=seed,
            time_limit=None if seconds == inf else seconds,
            jobs=self._limits.jobs,
            count=count,
            options=options,
            obstructions=self._batches == 1,
            progress=lambda _: report(),
        )
