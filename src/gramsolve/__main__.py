"""The program `gramsolve`, and `python -m gramsolve`."""

import gc
import os


def run() -> None:
    # Most of a short run is importing, which garbage collection and BLAS threads only slow.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    from gramsolve.cli import main

    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    run()
