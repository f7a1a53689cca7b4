"""Forked workers that can be stopped at any moment, with every program that they started.

Most SAT solvers cannot be interrupted, so this is what enforces time limits and Ctrl-C.
"""

import gc
import os
import shutil
import signal
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import TypeAlias

Send: TypeAlias = Callable[[object], None]
Task: TypeAlias = Callable[[Send], None]

_GRACE_SECONDS = 0.2
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


@contextmanager
def workers(tasks: Sequence[Task]) -> Iterator[list[Connection]]:
    """Run each task in a process, and give the pipes on which their messages come.

    An exception in a task comes as its last message. All share one process group and one
    temporary folder, which a guard removes even if this process is killed outright.
    """
    folder = tempfile.mkdtemp(prefix="gramsolve-")
    lifeline, held = Pipe(duplex=False)
    pipes = [held]
    children: list[int] = []
    try:
        with _signals_held():
            children.append(_fork(lambda: _guard(lifeline, folder), 0, pipes))
            for task in tasks:
                receiver, sender = Pipe(duplex=False)
                pipes.append(receiver)
                with sender:
                    work = partial(_work, task, sender, folder)
                    children.append(_fork(work, children[0], pipes))
        yield pipes[1:]
    finally:
        with _signals_held():
            if children:
                _stop(*children)
            for pipe in (lifeline, *pipes):
                pipe.close()
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _signals_held() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _fork(body: Callable[[], None], group: int, unused: list[Connection]) -> int:
    with warnings.catch_warnings():
        # Python warns of other threads, but the child uses none of their locks.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if child:
        # Both processes set the group, so that it is set whichever runs first.
        with suppress(OSError):
            os.setpgid(child, group)
        return child
    try:
        os.setpgid(0, group)
        for pipe in unused:
            pipe.close()
        body()
    finally:
        os._exit(0)


def _guard(lifeline: Connection, folder: str) -> None:
    with suppress(EOFError):
        lifeline.recv()
    os.killpg(0, signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    shutil.rmtree(folder, ignore_errors=True)
    os.killpg(0, signal.SIGKILL)


def _work(task: Task, sender: Connection, folder: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    tempfile.tempdir = folder
    # Formulas are millions of small lists without cycles, which the collector would only scan.
    gc.freeze()
    gc.set_threshold(1_000_000)
    # Whatever a solver or a model prints must not mix with the results.
    os.dup2(2, 1)
    try:
        task(sender.send)
    except Exception as error:
        error.add_note(traceback.format_exc())
        sender.send(error)


def _stop(guard: int, *running: int) -> None:
    """Ask first, so that a worker can collect its own children, and then insist."""
    with suppress(OSError):
        os.killpg(guard, signal.SIGTERM)
    deadline = time.monotonic() + _GRACE_SECONDS
    while (running := tuple(c for c in running if not _reap(c, os.WNOHANG))) and (
        time.monotonic() < deadline
    ):
        time.sleep(0.001)
    with suppress(OSError):
        os.killpg(guard, signal.SIGKILL)
    for child in (guard, *running):
        _reap(child, 0)


def _reap(child: int, flags: int) -> bool:
    try:
        return os.waitpid(child, flags)[0] == child
    except ChildProcessError:
        return True
