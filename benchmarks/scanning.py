"""Holds `rotcheck scan` against the bindings that were written for the bundled libraries.

    python benchmarks/scanning.py [--faults] [-v] [LIBRARY...]

It scans each library's own modules or headers, and counts the written bindings that the scan finds
too. A binding is an operation with a function; its Euler sequences and options count once. With
--faults it also checks both adapters, and compares the operations in which they find faults.
"""

import argparse
import re
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import rotcheck
from rotcheck import scanning
from rotcheck.adapters.scanning.model import Target
from rotcheck.adapters.sources import launch_for
from rotcheck.contract.errors import RotcheckError
from rotcheck.contract.files import cache_dir
from rotcheck.contract.operations import operation_of
from rotcheck.suites.scanning.survey import Wishes


@dataclass(frozen=True)
class Library:
    # Its bundled name, and what to scan. A path may be a glob within rotcheck's cache.
    subject: str
    targets: tuple[str, ...]
    include_dirs: tuple[Path, ...] = ()


# Where Debian's packages put their headers.
_EIGEN = Path("/usr/include/eigen3")
_GLM = (
    *("gtc/quaternion", "gtc/matrix_transform", "gtx/quaternion", "gtx/euler_angles"),
    *("gtx/matrix_decompose", "gtx/matrix_interpolation", "gtx/rotate_normalized_axis"),
    "gtx/vector_angle",
)
LIBRARIES = [
    Library("transforms3d", ("transforms3d",)),
    Library("pyquaternion", ("pyquaternion",)),
    Library("rowan", ("rowan",)),
    Library("scipy", ("scipy.spatial.transform",)),
    Library("numpy-quaternion", ("quaternion",)),
    Library("pytransform3d", ("pytransform3d",)),
    Library("pyglm", ("pyglm.glm",)),
    Library("jaxlie", ("jaxlie",)),
    Library("gl-matrix", ("js/gl-matrix-*/node_modules/gl-matrix",)),
    Library("three", ("js/three-*/node_modules/three",)),
    Library("glm", tuple(f"/usr/include/glm/{name}.hpp" for name in _GLM)),
    Library("ceres", ("/usr/include/ceres/rotation.h",), (_EIGEN,)),
    Library("eigen", (f"{_EIGEN}/Eigen/Geometry",), (_EIGEN,)),
]
# The written bindings reach some operators through NumPy's functions.
_OPERATORS = {"mul": "multiply", "pow": "power", "times": "multiply"}

Pair = tuple[str, str]


def _pair(operation: str, function: str) -> Pair:
    """The operation and the function's bare name, which is all that two adapters spell alike."""
    name = re.split(r"[.:]", function.partition("(")[0].replace("operator*", "times"))[-1]
    name = name.strip("_").lower()
    return operation_of(operation).family, _OPERATORS.get(name, name)


def _target(library: Library) -> Target:
    names = []
    for name in library.targets:
        found = sorted(cache_dir().glob(name)) if "*" in name else [name]
        if not found:
            raise RotcheckError(f"{name} is not in the cache")
        names.append(str(found[-1]))
    return Target(tuple(names), library.include_dirs)


def _faults(subject: str | Path, library: Library) -> set[str]:
    results = rotcheck.check(
        subject, effort="quick", locate=False, jobs=1, include_dirs=library.include_dirs
    )
    found = (each for each in rotcheck.findings(results.subjects[0]) if each.grade != "convention")
    return {operation_of(name).family for each in found for name in each.operations}


def _listed(pairs: set[Pair]) -> str:
    return ", ".join(f"{operation}@{function}" for operation, function in sorted(pairs)) or "none"


def measure(library: Library, faults: bool, verbose: bool) -> tuple[int, int]:
    """Prints its row, and returns how many written bindings were found, and how many there are."""
    with closing(launch_for(library.subject, library.include_dirs).open()) as subject:
        written = {_pair(name, subject.info.function_of(name)) for name in subject.info.operations}
    start = time.perf_counter()
    scanned = scanning.scan(_target(library), Wishes(), None, lambda *_: None)
    seconds, rows = time.perf_counter() - start, scanned.scan.identified
    found = {_pair(row.operation, row.function) for row in rows}
    # Bound only to other operations than the written ones. Each is worth a look.
    agreed = {function for _, function in found & written}
    others = {pair for pair in found if pair[1] in {name for _, name in written} - agreed}
    print(
        f"{library.subject:<17}{len(found & written):>3} of {len(written):<4}"
        f"{len(found - written):>7}{len(others):>9}{sum(bool(row.by_name) for row in rows):>9}"
        f"{len(scanned.scan.mixed):>7}{seconds:>9.1f}"
    )
    if verbose:
        print(f"  missed: {_listed(written - found)}\n  further: {_listed(found - written)}")
        for row in rows:
            print(f"  by name: {row.operation}@{row.function}\n" * bool(row.by_name), end="")
        print("".join(f"  mixed: {one.text}\n" for one in scanned.scan.mixed), end="")
    if others:
        print(f"  bound otherwise: {_listed(others)}")
    if faults and scanned.adapter:
        theirs, ours = _faults(library.subject, library), _faults(scanned.adapter, library)
        print(
            f"  faulty operations: {len(theirs & ours)} of {len(theirs)}; "
            f"missed {sorted(theirs - ours)}; further {sorted(ours - theirs)}"
        )
    return len(found & written), len(written)


def _seconds(code: str) -> float:
    """The least of three runs, in a fresh interpreter."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", code], check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def time_modules() -> None:
    unit = _seconds("import scipy.spatial.transform")
    print(f"One import of SciPy takes {unit:.2f} s. From start to written adapter:")
    for module in ("transforms3d.quaternions", "transforms3d.euler", "pyquaternion", "rowan"):
        seconds = _seconds(
            "from rotcheck.scanning import Target, Wishes, scan;"
            f"scan(Target(({module!r},)), Wishes(), None, lambda *_: None)"
        )
        print(f"  {module:<26}{seconds:5.2f} s = {seconds / unit:.1f} imports")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("libraries", nargs="*", metavar="LIBRARY")
    parser.add_argument("--faults", action="store_true", help="also compare the faults")
    parser.add_argument("--time", action="store_true", help="only time single modules")
    parser.add_argument("-v", "--verbose", action="store_true", help="name the bindings")
    arguments = parser.parse_args()
    if arguments.time:
        time_modules()
        return
    print("library            found     further  differ   by name  mixed  seconds")
    counts = []
    for library in LIBRARIES:
        if library.subject in (arguments.libraries or [library.subject]):
            try:
                counts.append(measure(library, arguments.faults, arguments.verbose))
            except RotcheckError as error:
                print(f"{library.subject:<17}not measured: {str(error).splitlines()[0]}")
    found, written = (sum(column) for column in zip(*counts, (0, 0), strict=True))
    print(f"In all {found} of {written} ({found / max(written, 1):.0%}).")


if __name__ == "__main__":
    main()
