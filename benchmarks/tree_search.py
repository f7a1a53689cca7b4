"""Times the tree searches, from G in memory to a verified R, on one core.

    python benchmarks/tree_search.py paper    # tree against tree:paper at orders 26, 27 and 33
    python benchmarks/tree_search.py reach    # Gram matrices that the paper did not try
    python benchmarks/tree_search.py command  # the whole command `gramsolve solve order27`

Times are the process's CPU seconds, which other work on the machine disturbs least.
"""

import argparse
import resource
import subprocess
import sys
import time
from math import inf
from pathlib import Path
from statistics import median

import numpy as np

import gramsolve

PAPER_SECONDS = 90
REACH = [
    *(f"hadamard:{order}" for order in range(20, 37, 4)),
    *(f"barba:{order}" for order in (13, 25, 41)),
    *(f"ehlich-wojtas:{order}" for order in (18, 30, 38)),
    "ehlich:4,4,4,3",
    "ehlich:9,9,9,4",
]


def disguised(gram: np.ndarray, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    order, signs = rng.permutation(len(gram)), rng.choice((1, -1), len(gram))
    return gram[order][:, order] * np.outer(signs, signs)


def median_seconds(name: str, solver: str, free: bool, settings: argparse.Namespace) -> float:
    """Infinite if half of the runs reach the limit. With H free, G is shuffled and re-signed."""
    gram = gramsolve.load_instance(name).gram
    seconds: list[float] = []
    for seed in range(settings.seeds):
        given = disguised(gram, seed) if free else gram
        start = time.process_time()
        instance = gramsolve.Instance(given, None if free else given)
        result = gramsolve.solve(instance, solver=solver, seed=seed, time_limit=settings.time_limit)
        seconds.append(time.process_time() - start if result.status == "found" else inf)
        if 2 * seconds.count(inf) >= settings.seeds:
            return inf
    return median(seconds)


def shown(seconds: float) -> str:
    if seconds == inf:
        return "not found"
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.1f} s"


def peak_megabytes(who: int) -> str:
    unit = 1 if sys.platform == "darwin" else 1024
    return f"{resource.getrusage(who).ru_maxrss * unit / 1e6:.0f} MB"


def paper(settings: argparse.Namespace) -> None:
    print("| instance | tree | tree, disguised, H free | tree:paper | ratio |")
    for name in ("order26", "order27", "order33"):
        ours, free = (median_seconds(name, "tree", free, settings) for free in (False, True))
        theirs = median_seconds(name, "tree:paper", False, settings)
        print(f"| {name} | {shown(ours)} | {shown(free)} | {shown(theirs)} | {theirs / ours:.0f} |")
        if name == "order27":
            published = PAPER_SECONDS / ours
    print(f"order27 against the paper's {PAPER_SECONDS} s: {published:.0f} times faster")


def reach(settings: argparse.Namespace) -> None:
    print("| instance | tree, disguised, H free |")
    for name in REACH:
        print(f"| {name} | {shown(median_seconds(name, 'tree', True, settings))} |", flush=True)


def command(settings: argparse.Namespace) -> None:
    seconds = []
    for seed in range(settings.seeds):
        line = [str(Path(sys.executable).with_name("gramsolve")), "solve", "order27"]
        start = time.perf_counter()
        subprocess.run([*line, "--seed", str(seed)], check=True, capture_output=True)
        seconds.append(time.perf_counter() - start)
    print(f"wall time {shown(median(seconds))}, {peak_megabytes(resource.RUSAGE_CHILDREN)}")


if __name__ == "__main__":
    tables = {"paper": paper, "reach": reach, "command": command}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each run")
    arguments = parser.parse_args()
    tables[arguments.table](arguments)
    print(f"peak memory of this process: {peak_megabytes(resource.RUSAGE_SELF)}")
