"""How many of the zoo's one-token mutants does `rotcheck fix` repair, and how long does it take?

python benchmarks/fixing.py [--every N] [--first N] [--most-operations N] [--recheck EFFORT]

Each mutant is fixed from the checks of the operations that run it. Its patch is then checked
again at deep effort and with a seed that `fix` never used.
"""

import argparse
import ast
import inspect
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from detection import print_header, print_row
from zoo.mutants import Mutant, mutants
from zoo.sound import plain

from rotcheck.contract.operations import OPERATIONS
from rotcheck.fixing import fixer
from rotcheck.running.run import Run
from rotcheck.settings.options import Options

OUTCOMES = ("full fix", "partial fix", "no patch", "convention", "no finding")
RECHECK_SEED = 1_000_003
ADAPTER = """\
import mutant
from zoo.sound import adapter_of

adapter = adapter_of(mutant, {precision!r})
"""


def source_of(mutant: Mutant) -> str:
    """The whole module, with the mutant in place of its function."""
    whole = inspect.getsource(plain)
    return whole.replace(inspect.getsource(getattr(plain, mutant.function)), f"{mutant.source}\n")


def is_original(source: bytes) -> bool:
    return ast.dump(ast.parse(source)) == ast.dump(ast.parse(inspect.getsource(plain)))


def try_one(mutant: Mutant, options: argparse.Namespace, folder: Path) -> tuple[str, float, str]:
    """The outcome, the time as a multiple of a check's, and what a recheck of the patch found."""
    (folder / "mutant.py").write_text(source_of(mutant), encoding="utf-8")
    adapter = folder / "adapter.py"
    adapter.write_text(ADAPTER.format(precision=options.precision), encoding="utf-8")
    shared = {"jobs": options.jobs, "include_dirs": (Path(__file__).parent,)}
    marks: dict[str, float] = {}

    def mark(text: str, *_: int) -> None:
        marks.setdefault(text, time.perf_counter())

    start, only = time.perf_counter(), tuple(f"{name}/*" for name in mutant.operations)
    fix = fixer.fix(str(adapter), Options(only=only, **shared), mark)
    subject = fix.results.subjects[0]
    if not fixer.faults_of(subject):
        return "no finding" if subject.passed else "convention", 0, ""
    # Tracing is the first step after the check.
    ratio = (time.perf_counter() - start) / (marks["tracing"] - start)
    if not subject.patches:
        return "no patch", ratio, ""
    ((_, patched),) = fix.files.values()
    print(*(line for line in fix.diff.decode().splitlines()[2:] if line[0] in "+-"), sep="\n")
    if fix.remaining:
        return "partial fix", ratio, ""
    if is_original(patched):
        return "full fix", ratio, "original"
    (folder / "mutant.py").write_bytes(patched)
    reached = {*mutant.operations, *(name for p in subject.patches for name in p.operations)}
    only = tuple(f"{name}/*" for name in sorted(reached))
    again = Options(only=only, effort=options.recheck, seed=RECHECK_SEED, locate=False, **shared)
    return "full fix", ratio, "passed" if Run([str(adapter)], again).execute().passed else "failed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=1, help="take one mutant in so many")
    parser.add_argument("--first", type=int, default=0, help="the index of the first one")
    parser.add_argument(
        "--most-operations",
        type=int,
        default=len(OPERATIONS),
        help="leave out the mutants that more operations run, which take the longest",
    )
    parser.add_argument("--precision", default="float64")
    parser.add_argument("--recheck", default="deep", help="the effort of the recheck")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    outcomes, rechecks, ratios = Counter[str](), Counter[str](), []
    chosen = [m for m in mutants() if len(m.operations) <= options.most_operations]
    for mutant in chosen[options.first :: options.every]:
        with tempfile.TemporaryDirectory() as folder:
            outcome, ratio, recheck = try_one(mutant, options, Path(folder))
        print(f"{outcome}, {ratio:.1f} checks, {recheck or 'no recheck'}: {mutant}\n", flush=True)
        outcomes[outcome] += 1
        rechecks[recheck] += 1
        ratios += [ratio] if ratio else []
    print_header("mutants", *OUTCOMES)
    print_row(outcomes.total(), *(outcomes[name] for name in OUTCOMES))
    if ratios:
        print(
            f"\nOf the {len(ratios)} with a fault, {outcomes['full fix'] / len(ratios):.0%} get a "
            f"full fix. {rechecks['original']} of these restore the sound code exactly; of the "
            f"others, {rechecks['passed']} pass the recheck and {rechecks['failed']} fail it.\n"
            f"Fixing takes {statistics.median(ratios):.1f} times a check in the median, and "
            f"{max(ratios):.1f} times at most."
        )


if __name__ == "__main__":
    main()
