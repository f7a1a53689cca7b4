"""The program of a worker process: it answers pickled calls until its owner is gone.

It runs as a script and imports nothing of ours, so that it can take its owner's `sys.path` first.
"""

import os
import pickle
import shutil
import signal
import sys
import tempfile
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection


def main(channel: int, lifeline: int) -> None:
    folder = tempfile.mkdtemp(prefix="gramsolve-")
    worker = os.fork()
    # Both processes set the group, so that it is set whichever runs first.
    with suppress(OSError):
        os.setpgid(worker, worker)
    if worker:
        os.close(channel)
        _guard(worker, lifeline, folder)
    else:
        os.close(lifeline)
        tempfile.tempdir = folder
        with suppress(EOFError, ConnectionError):
            _serve(Connection(channel))
    os._exit(0)


def _guard(worker: int, lifeline: int, folder: str) -> None:
    """The lifeline closes however the owner ends, and a busy worker could not watch it itself."""
    os.read(lifeline, 1)
    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    os.waitpid(worker, 0)
    shutil.rmtree(folder, ignore_errors=True)


def _serve(channel: Connection) -> None:
    # A copy of the channel in a child would hide this process's death from the owner.
    os.set_inheritable(channel.fileno(), False)
    os.register_at_fork(after_in_child=channel.close)
    sys.path[:] = channel.recv()
    while True:
        channel.send_bytes(_answer(channel.recv_bytes()))


def _answer(call: bytes) -> bytes:
    try:
        function, task = pickle.loads(call)
        return pickle.dumps((function(task), None))
    except Exception as error:
        error.add_note(traceback.format_exc())
        return pickle.dumps((None, error))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
