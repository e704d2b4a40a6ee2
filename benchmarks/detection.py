"""Which faults does rotcheck catch, which do the usual tests, and does it accuse correct code?

    python benchmarks/detection.py faults|mutants|bands|styles|alarms [--seeds N]

Exits with 1 on a false alarm, or on a miss that is not a stated limit.
"""

import argparse
import sys
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path

import numpy as np
from zoo import rivals, styles
from zoo.faults import Fault, faults, instances
from zoo.mutants import mutants
from zoo.scoring import catches, examiners, fails
from zoo.sound import SOUND, adapter_of
from zoo.survivors import worst_share

import rotcheck
from rotcheck.contract.precision import EPSILON, Array
from rotcheck.contract.subject import Subject
from rotcheck.suites.engine.effort import EFFORTS

TESTERS = ("rotcheck", "1,000 uniform", "Hypothesis, 100")
# Operation, the quantity that the band is in, the range of its place, and the edit.
BANDS = [
    ("rot_x", "angle", (0.2, 3), "0, angle", "0, angle + ({})"),
    ("quat_to_matrix", "w", (0.1, 0.9), "s = 2 /", "s = (2 + ({}).astype(w.dtype)) /"),
    ("quat_to_euler", "sine", (-0.9, 0.9), ">= 0.9999", ">= 0.9999 * ~({})"),
    ("slerp", "t", (0.1, 0.9), "return _unit(blend)", "return _choose({}, start, _unit(blend))"),
]


def score(subject: Subject, operations: Sequence[str], seeds: Sequence[int]) -> Array:
    """Whether it was caught: one row for each tester, one column for each seed."""
    checks = list(examiners(subject, operations))
    rows = [[catches(checks, seed) for seed in seeds]]
    for draw in (rivals.uniform, rivals.hypothesis):
        rows.append([rivals.rival_catches(draw, checks, seed) for seed in seeds])
    return np.array(rows)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")


def print_scores(groups: dict[str, list[Array]]) -> None:
    """For each tester: those caught on every seed, and the share of all runs that caught one."""
    print_header("", "count", *TESTERS)
    for name, scores in (groups | {"all": [s for some in groups.values() for s in some]}).items():
        by_tester = np.array(scores).transpose(1, 0, 2)
        cells = (f"{own.all(axis=1).sum()} ({own.mean():.1%})" for own in by_tester)
        print_row(name, len(scores), *cells)


def run_faults(options: argparse.Namespace) -> bool:
    groups, notes, good = defaultdict(list), [], True
    for fault, precision in instances():
        if not fault.proven(precision):
            sys.exit(f"no witness shows {fault.name} in {precision}")
        caught = score(fault.subject(precision), [fault.operation], range(options.seeds))
        groups[fault.kind].append(caught)
        if not caught[0].all():
            notes.append(f"{fault.name}, {precision}: caught on {caught[0].sum()} seeds")
            good &= fault.unmarked == precision
    print_scores(groups)
    print(f"\n{len(faults())} faults, counted once in each precision.", *notes, sep="\n")
    return good


def run_mutants(options: argparse.Namespace) -> bool:
    groups, missed, harmless = defaultdict(list), [], []
    for precision in EPSILON:
        for mutant in mutants()[:: options.every]:
            caught = score(mutant.subject(precision), mutant.operations, range(options.seeds))
            share = np.inf if caught.any() else worst_share(mutant, precision)
            if share is None or share <= 1:
                verdict = "same answers" if share is None else f"{share:.2f} of the limit"
                harmless.append(f"{precision}, {verdict}: {mutant}")
                continue
            groups[precision].append(caught)
            if not caught[0].all():
                missed.append(f"{precision}, caught on {caught[0].sum()} seeds: {mutant}")
    print_scores(groups)
    print(f"\n{len(mutants())} mutants. Missed: {len(missed)}", *missed, sep="\n")
    print(f"\nNever out of tolerance: {len(harmless)}", *harmless, sep="\n")
    return not missed


def run_bands(options: argparse.Namespace) -> bool:
    print_header("width", *TESTERS, "rotcheck --coverage")
    for width in options.width or (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6):
        rng, scores = np.random.default_rng(0), []
        for operation, quantity, places, old, new in BANDS:
            for seed in range(options.seeds):
                edit = new.format(f"np.abs({quantity} - {rng.uniform(*places)}) < {width / 2}")
                subject = Fault("band", quantity, operation, old, edit, "").subject("float64")
                aimed = [[aimed_catches(subject, operation, seed)]]
                scores.append(np.concatenate([score(subject, [operation], [seed]), aimed]))
        print_row(f"{width:.0e}", *(f"{share:.0%}" for share in np.mean(scores, axis=(0, 2))))
    return True


def aimed_catches(subject: Subject, operation: str, seed: int) -> bool:
    only = f"{operation}/accuracy/*"
    return not rotcheck.check(subject, only=only, seed=seed, coverage=True, locate=False).passed


def run_styles(options: argparse.Namespace) -> bool:
    """Bands 1e-6 wide, written as other people would, in scalar code of each language."""
    print_header("language", "precision", "bands", "found", "found with --coverage")
    missed = []
    with tempfile.TemporaryDirectory() as folder:
        for language, precision in styles.SUBJECTS:
            if not fnmatchcase(f"{language}:{precision}", options.only):
                continue
            found: list[list[bool]] = []
            for seed in range(options.seeds):
                path = styles.written(language, precision, seed, Path(folder))
                runs = (styles.found(path, seed, coverage) for coverage in (False, True))
                found += map(list, zip(*runs, strict=True))
                last = zip(styles.BANDS, found[-len(styles.BANDS) :], strict=True)
                missed += [f"{language}, seed {seed}: {b.test}" for b, (_, hit) in last if not hit]
            shares = (f"{share:.0%}" for share in np.mean(found, axis=0))
            print_row(language, precision, len(found), *shares)
    print("", *missed, sep="\n")
    return True


def run_alarms(options: argparse.Namespace) -> bool:
    alarms = []
    print_header("implementation", "precision", "checks", "seeds", "false alarms")
    for (name, module), precision in product(SOUND.items(), EPSILON):
        if fnmatchcase(f"{name}:{precision}", options.only):
            checks = list(examiners(adapter_of(module, precision)))
            found = [
                f"{name}, {precision}, seed {seed}: {examiner.check.id}"
                for seed in range(options.seeds)
                for examiner in checks
                if fails(examiner, seed, EFFORTS[options.effort])
            ]
            print_row(name, precision, len(checks), options.seeds, len(found))
            alarms += found
    print("", *alarms, sep="\n")
    return not alarms


def main() -> None:
    parts = {
        "faults": run_faults,
        "mutants": run_mutants,
        "bands": run_bands,
        "styles": run_styles,
        "alarms": run_alarms,
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--every", type=int, default=1, help="for mutants: take one in so many")
    parser.add_argument("--effort", choices=EFFORTS, default="normal", help="for alarms")
    parser.add_argument(
        "--only", default="*", help="for alarms and styles: a glob on NAME:PRECISION"
    )
    parser.add_argument("--width", type=float, action="append", help="for bands: only this one")
    options = parser.parse_args()
    sys.exit(0 if parts[options.part](options) else 1)


if __name__ == "__main__":
    main()
