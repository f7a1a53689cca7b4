"""New HT-classes a processor second in `explore` at order 33, on one core, as the table grows.

python benchmarks/explore_rate.py [CLASSES [STORE]]
"""

import resource
import sys
import time

import gramsolve
from gramsolve.switching import explore

STAGES = 5


def main(classes, store):
    seeds = gramsolve.solve("order33", count=3).matrices
    marks = [(0, time.process_time())]

    def progress(figures):
        known, (before, then) = figures["HT-classes"], marks[-1]
        if known >= len(marks) * classes // STAGES:
            marks.append((known, time.process_time()))
            print(f"{known:10} classes  {(known - before) / (marks[-1][1] - then):7.0f} new/s")

    explore(seeds, store=store, max_classes=classes, jobs=1, progress=progress)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MiB")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10**6, sys.argv[2] if sys.argv[2:] else None)
