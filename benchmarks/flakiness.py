"""Does the gate ever fail a subject that did not change?

    python benchmarks/flakiness.py [--seeds N] [SUBJECT...]

Each subject gets one baseline and is then checked against it on other seeds. A C++ subject is also
built with -O0 and held to the baseline of its -O2 build, and the other way round.
"""

import argparse
import os
import tempfile
from pathlib import Path
from unittest.mock import patch

import rotcheck
from rotcheck.adapters.sources import launch_for
from rotcheck.gate import baseline
from rotcheck.gate.gating import propose


def alarms(source: str, seeds: range, recorded_with: str = "", checked_with: str = "") -> int:
    """The number of seeds on which the gate failed. The flags go to the C++ compiler."""
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "baseline.json")
        with patch.dict(os.environ, CXXFLAGS=recorded_with):
            baseline.save(propose(path, [source], {}, lambda *_: None).baseline, path)
        for seed in seeds:
            with patch.dict(os.environ, CXXFLAGS=checked_with):
                (subject,) = rotcheck.check(source, baseline=path, seed=seed).subjects
            count += not subject.passed
            for change in (change for change in subject.gate.changes if change.worse):
                print(f"  {source}, seed {seed}: {change.check}: {change.text}", flush=True)
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("subjects", nargs="*", default=["scipy", "pyquaternion", "eigen:float32"])
    parser.add_argument("--seeds", type=int, default=50)
    options = parser.parse_args()
    for source in options.subjects:
        failed = alarms(source, range(1, options.seeds + 1))
        print(f"{source}: {failed} false alarms in {options.seeds} seeds", flush=True)
        if launch_for(source).language == "C++":
            for flags in (("", "-O0"), ("-O0", "")):
                failed = alarms(source, range(3), *flags)
                recorded, checked = (flag or "-O2" for flag in flags)
                print(f"{source}, {checked} against {recorded}: {failed} in 3 seeds", flush=True)


if __name__ == "__main__":
    main()
