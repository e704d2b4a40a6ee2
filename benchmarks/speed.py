"""Cases per second on the Euler round trip, side by side on one core.

    python benchmarks/speed.py [--cases N]

Generation, the subject's calls and judging are all inside the clock; starting up is only in the
rows of whole commands. The subject's process shares the one core with the harness.
"""

import argparse
import json
import math
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import closing, suppress

import numpy as np
import psutil
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from rotcheck.adapters.sources import launch_for
from rotcheck.contract.precision import Precision
from rotcheck.contract.profiles import Limits
from rotcheck.contract.subject import Subject
from rotcheck.running.watching import Watched
from rotcheck.suites.checks.catalog import catalog, selected
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.effort import effort_named
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import Unit, run_unit, unit_count
from rotcheck.suites.oracle import euler
from rotcheck.suites.oracle.metrics import geodesic
from rotcheck.suites.oracle.wide import wide_dtype, widen

ROUND_TRIP = selected(["euler_to_quat/round-trip/*"])
SWEEP = ("--only", "quat_to_euler/*", "--cases", "200000", "--jobs", "1")
REPEATS = 5


def plain_hypothesis(count: int = 1000) -> int:
    """The test that a library's author would write."""
    turn, pitch = st.floats(-math.pi, math.pi), st.floats(-math.pi / 2, math.pi / 2)
    seen = []

    @settings(max_examples=count, database=None, deadline=None)
    @given(turn, pitch, turn)
    def round_trip(roll: float, pitch: float, yaw: float) -> None:
        start = Rotation.from_euler("xyz", [roll, pitch, yaw])
        again = Rotation.from_euler("xyz", start.as_euler("xyz"))
        seen.append((start.inv() * again).magnitude())
        assert seen[-1] < 1e-4

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        round_trip()
    return len(seen)


def whole_command(subject: str) -> int:
    command = [sys.executable, "-m", "rotcheck", "check", subject, *SWEEP, "--json", "-"]
    (result,) = json.loads(subprocess.run(command, capture_output=True).stdout)["subjects"]
    return sum(check["cases"] for check in result["checks"])


def sweeps(subject: Subject, cases: int, within: list[float]) -> int:
    """Adds to `within` the seconds that a case took inside the subject, by its own clock."""
    effort, judged, spent = effort_named("normal", cases), 0, []
    session = Session(Watched(subject, lambda *call: spent.append(call[2].seconds)), Limits())
    for check_id in ROUND_TRIP:
        examiner = Examiner(session, catalog(session.precision)[check_id])
        for index in range(unit_count(examiner, effort)):
            judged += run_unit(examiner, Unit(check_id, index, 0, effort)).cases
    within.append(sum(spent) / judged)
    return judged


def bare_oracle(precision: Precision) -> Callable[[], int]:
    """Only the judgement: both triples to quaternions, and the angle between those."""
    angles = np.random.default_rng(0).uniform(-1, 1, (2, 8192, 3)) * [np.pi, np.pi / 2, np.pi]
    before, after = (widen(part, wide_dtype(precision)) for part in angles)

    def judge(batches: int = 20) -> int:
        for _ in range(batches):
            geodesic(euler.of_wide(before, "xyz"), euler.of_wide(after, "xyz"))
        return batches * len(before)

    return judge


def rate(work: Callable[[], int]) -> float:
    start = time.perf_counter()
    return work() / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", type=int, default=2**17, help="for each of three regions")
    cases = parser.parse_args().cases
    launches = [launch_for("scipy"), launch_for("eigen:float32")]
    with suppress(AttributeError):  # macOS cannot pin a process
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:1])

    within: tuple[list[float], list[float]] = [], []
    with closing(launches[0].open()) as python, closing(launches[1].open()) as cpp:
        works = {
            "plain Hypothesis on SciPy": plain_hypothesis,
            "rotcheck on SciPy": lambda: sweeps(python, cases, within[0]),
            "rotcheck on Eigen, float32": lambda: sweeps(cpp, cases, within[1]),
            "a whole command on SciPy": lambda: whole_command("scipy"),
            "a whole command on Eigen": lambda: whole_command("eigen:float32"),
            "bare oracle, float64 subjects": bare_oracle("float64"),
            "bare oracle, float32 subjects": bare_oracle("float32"),
        }
        # Interleaved, so that a busy spell of the machine slows every row alike.
        rounds = [[rate(work) for work in works.values()] for _ in range(REPEATS)]
    plain, *swept, _, _, wide, double = rates = np.median(rounds, axis=0)
    slower = [
        f"{bare / speed:.1f}×, of which {bare * np.median(own):.1f}× in the library"
        for speed, bare, own in zip(swept, (wide, double), within, strict=True)
    ]
    print("| method | cases per second | against plain Hypothesis | time against the bare oracle |")
    print("|---|---|---|---|")
    for name, speed, limit in zip(works, rates, ["", *slower, "", "", "", ""], strict=True):
        print(f"| {name} | {speed:,.0f} | {speed / plain:,.0f}× | {limit} |")


if __name__ == "__main__":
    main()
