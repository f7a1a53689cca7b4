"""One call in a forked process of its own, under a time and a memory limit."""

import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import Generic, Literal, NoReturn, TypeVar

import psutil

from gramsolve.experiments.workers import descendants, end_all

Value = TypeVar("Value")

_MIB = 2**20
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
_POLL_SECONDS = 0.1
# Finding a run's processes reads those of the whole machine, so it is done less often.
_POLLS_A_LISTING = 5
_PREPARE_SECONDS = 120.0
_TIDY_SECONDS = 1.0


@dataclass
class Ending(Generic[Value]):
    """How a call ended, and its cost as seen from outside."""

    value: Value | None = None
    failure: Literal["timeout", "memout", "crash"] | None = None
    reason: str = ""
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    peak_mib: float = 0.0
    """The largest resident set of any one process that the call used."""


def isolate(
    prepare: Callable[[], Callable[[], Value]], seconds: float, memory_mib: float
) -> Ending[Value]:
    """In a child, call `prepare`, which is off the clock, and then the function that it gives."""
    receiver, sender = Pipe(duplex=False)
    with receiver:
        with sender:
            if not (child := os.fork()):
                _work(prepare, sender)
        ending: Ending[Value] = _watch(child, receiver, seconds, memory_mib)
    family = descendants(child) if ending.failure else []
    if ending.failure:
        os.kill(child, signal.SIGKILL)
    _, status, usage = os.wait4(child, 0)
    end_all(family, _TIDY_SECONDS)
    ending.cpu_seconds = max(ending.cpu_seconds, usage.ru_utime + usage.ru_stime)
    ending.peak_mib = max(ending.peak_mib, usage.ru_maxrss * _MAXRSS_BYTES / _MIB)
    if ending.peak_mib > memory_mib:
        ending.failure, ending.reason = "memout", "the memory limit was reached"
    elif ending.failure == "crash":
        code = os.waitstatus_to_exitcode(status)
        cause = f"exit status {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        ending.reason = f"the run's process ended without an answer: {cause}"
    return ending


def _work(prepare: Callable[[], Callable[[], object]], sender: Connection) -> NoReturn:
    try:
        call = prepare()
        sender.send(None)
        sender.send(call())
        os._exit(0)
    finally:
        os._exit(1)


def _watch(child: int, receiver: Connection, seconds: float, memory_mib: float) -> Ending[Value]:
    ending: Ending[Value] = Ending()
    start, is_prepared = time.perf_counter(), False
    polls, family = 0, []
    while ending.failure is None:
        has_news = receiver.poll(_POLL_SECONDS)
        ending.seconds = time.perf_counter() - start
        if has_news:
            try:
                ending.value = receiver.recv()
            except (EOFError, OSError):
                ending.failure = "crash"
            if is_prepared:
                break
            start, is_prepared = time.perf_counter(), True
            continue
        if polls % _POLLS_A_LISTING == 0:
            family = [psutil.Process(child), *descendants(child)]
        polls += 1
        _sample(family, ending)
        if ending.peak_mib > memory_mib:
            ending.failure = "memout"
        elif ending.seconds > (seconds if is_prepared else _PREPARE_SECONDS):
            ending.failure, ending.reason = "timeout", "killed for ignoring the time limit"
    return ending


def _sample(family: list[psutil.Process], ending: Ending[Value]) -> None:
    """A killed process takes its children's accounts with it, so they are read beforehand."""
    cpu_seconds = 0.0
    for process in family:
        with suppress(psutil.Error):
            cpu_seconds += sum(process.cpu_times()[:4])
            ending.peak_mib = max(ending.peak_mib, process.memory_info().rss / _MIB)
    ending.cpu_seconds = max(ending.cpu_seconds, cpu_seconds)
