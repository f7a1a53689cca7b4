"""New HT-classes a processor second in `explore` at order 33, on one core, as the search grows.

python benchmarks/explore_rate.py memory|levels [CLASSES]

`levels` ends with the first level that passes CLASSES, and needs about 150 bytes for each class in
the folder for temporary files.
"""

import resource
import sys
import tempfile
import time
from itertools import count

import gramsolve
from gramsolve.switching import explore, explore_levels, walk

STAGES = 5
SURELY_GIANT = 20_000


def start_in_giant_class():
    for seed in count():
        (matrix,) = gramsolve.solve("order33", seed=seed).matrices
        if not walk(matrix, max_classes=SURELY_GIANT).complete:
            return matrix
    return None


class Stopwatch:
    def __init__(self):
        self.known, self.then = 0, time.process_time()

    def lap(self, known):
        now = time.process_time()
        print(f"{known:10} classes  {(known - self.known) / (now - self.then):7.0f} new/s")
        self.known, self.then = known, now


def in_memory(start, classes):
    watch = Stopwatch()

    def progress(figures):
        if figures["HT-classes"] >= min(classes, watch.known + classes // STAGES):
            watch.lap(figures["HT-classes"])

    explore([start], max_classes=classes, jobs=1, progress=progress)


def by_levels(start, classes):
    watch = Stopwatch()
    with tempfile.TemporaryDirectory() as folder:
        for level in count():
            found = explore_levels(folder, start, max_level=level, jobs=1)
            if found.ht_classes >= classes // 100:
                watch.lap(found.ht_classes)
            if found.ht_classes >= classes:
                break
    print(f"on disk {found.disk_bytes / found.ht_classes:.0f} bytes a class")


if __name__ == "__main__":
    search = {"memory": in_memory, "levels": by_levels}[sys.argv[1]]
    search(start_in_giant_class(), int(sys.argv[2]) if sys.argv[2:] else 10**7)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MiB")
