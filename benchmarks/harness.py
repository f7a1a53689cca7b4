"""What `compare` adds to a run, and what a second core gains: `python benchmarks/harness.py`."""

import subprocess
import sys
import tempfile
import time

import gramsolve
from gramsolve.experiments import Plan, compare

RUNS = 200
SPEED_UP_PLAN = "order26 --solver tree:paper --seeds 300 --time-limit 10"


def overhead() -> None:
    instance = gramsolve.load_instance("order26")
    gramsolve.solve(instance)
    start = time.perf_counter()
    for seed in range(RUNS):
        gramsolve.solve(instance, seed=seed)
    direct = (time.perf_counter() - start) / RUNS
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        runs = compare(Plan([instance], ["tree"], RUNS), folder, jobs=1).runs
        harnessed = (time.perf_counter() - start) / RUNS
    recorded = sum(run.seconds for run in runs) / RUNS
    print(f"a run of tree on order26, mean of {RUNS} seeds")
    print(f"  solve in a loop     {1000 * direct:6.1f} ms")
    print(f"  recorded by compare {1000 * recorded:6.1f} ms")
    print(
        f"  all of compare      {1000 * harnessed:6.1f} ms, {1000 * (harnessed - direct):.1f} more"
    )


def whole_command(jobs: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        flags = [*SPEED_UP_PLAN.split(), "--jobs", str(jobs), "-o", folder]
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "gramsolve", "compare", *flags], check=True, capture_output=True
        )
        return time.perf_counter() - start


if __name__ == "__main__":
    overhead()
    one, two = whole_command(1), whole_command(2)
    print(f"gramsolve compare {SPEED_UP_PLAN}, report included")
    print(f"  one job {one:.1f} s, two jobs {two:.1f} s: {one / two:.2f} times as fast")
