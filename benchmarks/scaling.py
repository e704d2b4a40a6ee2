"""How long whole commands take, and how they scale with workers and with cases.

python benchmarks/scaling.py waiting|cases|tests
"""

import argparse
import shlex
import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from rotcheck.suites.engine.effort import EFFORTS

REPEATS = 5
CHECK = ("-m", "rotcheck", "check", "scipy")
IMPORT = ("-c", "import scipy.spatial.transform")
ROOT = Path(__file__).resolve().parent.parent
SWEPT = (*CHECK, "--only", "quat_to_euler/*", "--only", "quat_to_matrix/*")


def run(*arguments: object, watch: bool = False) -> tuple[float, float]:
    """Seconds, and with `watch` the peak megabytes of the largest worker with its subject."""
    command = [sys.executable, *map(str, arguments)]
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while watch and process.poll() is None:
            with suppress(psutil.Error):
                for worker in process.children():
                    family = [worker, *worker.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
    if process.returncode not in (0, 1):
        sys.exit(f"{command} could not run")
    return time.perf_counter() - start, peak / 1e6


def waiting() -> None:
    commands = [
        IMPORT,
        ("-m", "rotcheck", "--help"),
        (*CHECK, "--only", "multiply/accuracy/general"),
        (*CHECK, "--effort", "quick"),
        ("-m", "rotcheck", "compare"),
        (*CHECK, "--jobs", "2"),
        (*CHECK, "--jobs", "1"),
    ]
    rounds = [[run(*command)[0] for command in commands] for _ in range(REPEATS)]
    times = [statistics.median(column) for column in zip(*rounds, strict=True)]
    print("| command | seconds | against the first |\n|---|---|---|")
    for command, seconds in zip(commands, times, strict=True):
        shown = shlex.join(["python", *command]).removeprefix("python -m ")
        print(f"| `{shown}` | {seconds:.2f} | {seconds / times[0]:.1f}× |")
    print(f"\nTwo workers against one: {times[-1] / times[-2]:.2f}×")


def tests() -> None:
    """The README's test command, between two timings of the import."""
    before = [run(*IMPORT)[0] for _ in range(REPEATS)]
    seconds, _ = run(ROOT / "run.py", "test")
    unit = statistics.median(before + [run(*IMPORT)[0] for _ in range(REPEATS)])
    print(f"`python run.py test` takes {seconds:.0f} s, which is {seconds / unit:.0f} imports.")


def cases() -> None:
    print("| `--cases` | seconds, 1 worker | seconds, 2 workers | ratio | MB a worker |")
    print("|---|---|---|---|---|")
    for factor in (1, 10, 100):
        count = factor * EFFORTS["normal"].sweep
        one, memory = run(*SWEPT, "--cases", count, "--jobs", 1, watch=True)
        two, _ = run(*SWEPT, "--cases", count, "--jobs", 2)
        print(f"| {count:,} | {one:.1f} | {two:.1f} | {one / two:.2f}× | {memory:.0f} |")


if __name__ == "__main__":
    parts = {"waiting": waiting, "cases": cases, "tests": tests}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()
