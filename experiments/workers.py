"""Worker processes that stop at once when told to, and never outlive their owner.

Each is a fresh interpreter: a caller needs no `__main__` guard and may have threads of its own.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any

import psutil

_PROGRAM = Path(__file__).with_name("worker_main.py")
# One task is one core's work, and a process with no thread pools can fork safely.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_STANDARD_ERROR = 2
_STRAGGLER_SECONDS = 2.0


def pack_call(function: Callable[[Any], object], task: object) -> bytes:
    return pickle.dumps((function, task))


def unpack_answer(answer: bytes) -> Any:
    """The result of a call, or else its exception, raised here."""
    result, error = pickle.loads(answer)
    if error is not None:
        raise error
    return result


class Worker:
    """One process, which takes one call at a time."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.channel, theirs = Pipe()
        lifeline, self._lifeline = Pipe(duplex=False)
        with theirs, lifeline:
            descriptors = theirs.fileno(), lifeline.fileno()
            self._guard = subprocess.Popen(
                [sys.executable, "-P", _PROGRAM, *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,
                pass_fds=descriptors,
                env=os.environ | _ONE_THREAD,
                start_new_session=True,
            )
        self.send(pickle.dumps(sys.path))

    def send(self, call: bytes) -> None:
        # A death shows in `receive`.
        with suppress(ConnectionError):
            self.channel.send_bytes(call)

    def receive(self) -> bytes | None:
        """The answer to the call, or None if the process died."""
        try:
            return self.channel.recv_bytes()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        family = descendants(self._guard.pid)
        self._lifeline.close()
        self.channel.close()
        self._guard.wait()
        end_all(family, _STRAGGLER_SECONDS)


class WorkerPool:
    """Workers kept between calls, so that their imports are paid for once. Safe across threads."""

    def __init__(self) -> None:
        self._idle: defaultdict[str, list[Worker]] = defaultdict(list)
        self._lock = threading.Lock()

    def take(self, kind: str) -> Worker:
        with self._lock:
            return self._idle[kind].pop() if self._idle[kind] else Worker(kind)

    def give_back(self, worker: Worker) -> None:
        with self._lock:
            self._idle[worker.kind].append(worker)

    def stop_idle(self) -> None:
        with self._lock:
            for workers in self._idle.values():
                while workers:
                    workers.pop().stop()


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return list(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return []


def end_all(processes: Iterable[psutil.Process], patience: float) -> None:
    """Give the processes some seconds to tidy up and end, and then kill them."""
    deadline = time.monotonic() + patience
    for process in processes:
        with suppress(psutil.Error):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.002)
            process.kill()
