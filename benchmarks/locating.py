"""Does rotcheck name the faulty code, and never innocent code? And what does that cost?

python benchmarks/locating.py branches|batched [--every N] [--precision NAME]
python benchmarks/locating.py cost SUBJECT... [--effort NAME]
"""

import argparse
import inspect
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from detection import print_header, print_row
from zoo import branches
from zoo.faults import faults
from zoo.sound import adapter_of, function_name, plain

import rotcheck
from rotcheck.adapters.adapter import Adapter
from rotcheck.running.run import Run
from rotcheck.settings.options import Options
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.outcome.results import Location

OUTCOMES = ("right line", "innocent line", "origin elsewhere", "function", "nothing")
# Without Hypothesis, whose draws no seed fixes.
EFFORT = replace(EFFORTS["quick"], draws=0)
# The kind of fault, its name, its subject, the operations to check, and its lines.
Planted = tuple[str, str, Adapter, list[str], Collection[int]]


def outcome(places: list[Location | None], guilty: Collection[int]) -> str:
    """One innocent line among a fault's findings counts against it."""
    lined = [place for place in places if place and place.line]
    astray = {place.evidence for place in lined if place.line not in guilty}
    if astray:
        # That NaN arises in a line is true, even if the value that leads to it comes from another.
        return "innocent line" if "branch" in astray else "origin elsewhere"
    if lined:
        return "right line"
    return "function" if any(places) else "nothing"


def in_branches(options: argparse.Namespace, folder: Path) -> Iterator[Planted]:
    chosen = [edit for edit in branches.edits() if not options.kind or edit.kind in options.kind]
    for edit in chosen[:: options.every]:
        subject = branches.subject_of(edit, options.precision, folder)
        yield edit.kind, str(edit), subject, branches.operations_of(edit), edit.guilty


def in_batched_code(options: argparse.Namespace, folder: Path) -> Iterator[Planted]:
    for fault in faults()[:: options.every]:
        function = getattr(plain, function_name(fault.operation))
        old, whole = inspect.getsource(function), inspect.getsource(plain)
        module = branches.loaded(whole.replace(old, old.replace(fault.old, fault.new)), folder)
        line = function.__code__.co_firstlineno + old[: old.index(fault.old)].count("\n")
        yield (
            "np.where",
            fault.name,
            adapter_of(module, options.precision),
            [fault.operation],
            [line],
        )


def run_planted(options: argparse.Namespace) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    notes = []
    with tempfile.TemporaryDirectory() as folder:
        planted = in_branches if options.part == "branches" else in_batched_code
        for kind, name, subject, operations, guilty in planted(options, Path(folder)):
            only = [f"{operation}/accuracy/*" for operation in operations]
            result = Run([subject], Options(only=tuple(only)), effort=EFFORT).execute().subjects[0]
            places = [f.location for f in rotcheck.findings(result) if f.grade != "convention"]
            if places:
                counts[kind][got := outcome(places, guilty)] += 1
                if got == "innocent line" or (kind == "branch" and got != "right line"):
                    said = [f"{p.evidence} {p.excerpt or p.function}" for p in places if p]
                    notes.append(f"{got}, {kind}: {name} -> {said}")
    print_header("fault in", "found", *OUTCOMES)
    for kind, own in counts.items():
        print_row(kind, own.total(), *(f"{own[o]} ({own[o] / own.total():.1%})" for o in OUTCOMES))
    print("", *notes, sep="\n")


def run_cost(options: argparse.Namespace) -> None:
    print_header("subject", "checks", "locating", "added")
    for subject in options.subjects:
        marks: dict[str, float] = {}

        def mark(text: str, *_: int, marks: dict[str, float] = marks) -> None:
            marks[text.rpartition(" ")[2]] = time.perf_counter()

        # The first run fills the cache of builds.
        for effort in ("quick", options.effort)[options.cached :]:
            start = time.perf_counter()
            rotcheck.check(subject, effort=effort, jobs=options.jobs, progress=mark)
        checks, locating = marks["locating"] - start, time.perf_counter() - marks["locating"]
        print_row(subject, f"{checks:.1f} s", f"{locating:.1f} s", f"{locating / checks:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=("branches", "batched", "cost"))
    parser.add_argument("subjects", nargs="*", help="for cost")
    parser.add_argument("--every", type=int, default=1, help="take only each Nth fault")
    parser.add_argument("--kind", choices=("branch", "test", "common"), action="append")
    parser.add_argument("--precision", default="float64")
    parser.add_argument("--effort", default="normal", help="for cost")
    parser.add_argument("--jobs", type=int, help="for cost")
    parser.add_argument("--cached", action="store_true", help="for cost: the builds are there")
    options = parser.parse_args()
    (run_cost if options.part == "cost" else run_planted)(options)


if __name__ == "__main__":
    main()
