"""Does rotcheck name the faulty code, and never innocent code? And what does that cost?

python benchmarks/locating.py branches|batched|foreign [--every N] [--precision NAME]
python benchmarks/locating.py cost SUBJECT... [--effort NAME]
"""

import argparse
import inspect
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path

from detection import print_header, print_row
from zoo import branches, foreign
from zoo.faults import faults
from zoo.sound import adapter_of, function_name, plain

import rotcheck
from rotcheck.adapters.adapter import Adapter
from rotcheck.suites.outcome.findings import Finding
from rotcheck.suites.outcome.results import Location

OUTCOMES = ("right line", "innocent line", "origin elsewhere", "function", "nothing")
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


def in_foreign_code(options: argparse.Namespace, folder: Path) -> Iterator[Planted]:
    for library in foreign.LIBRARIES:
        adapter = foreign.adapter_for(library)
        reached = foreign.reached(library, adapter, partial(faults_of, adapter))
        edits = [
            (function, edit)
            for function in reached
            for edit in branches.edits(inspect.getmodule(function))
            if edit.function == function.__name__ and edit.kind in (options.kind or [edit.kind])
        ]
        for function, edit in edits[:: options.every]:
            with foreign.edited(function, edit, folder):
                yield edit.kind, f"{library} {edit}", adapter, reached[function], edit.guilty


def faults_of(subject: Adapter, operations: list[str]) -> list[Finding]:
    only = [f"{operation}/accuracy/*" for operation in operations]
    result = rotcheck.check(subject, only=only, effort="quick").subjects[0]
    return [finding for finding in rotcheck.findings(result) if finding.grade != "convention"]


PLANTED = {"branches": in_branches, "batched": in_batched_code, "foreign": in_foreign_code}


def run_planted(options: argparse.Namespace) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    notes = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, name, subject, operations, guilty in PLANTED[options.part](options, Path(folder)):
            if places := [finding.location for finding in faults_of(subject, operations)]:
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
    parser.add_argument("part", choices=(*PLANTED, "cost"))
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
