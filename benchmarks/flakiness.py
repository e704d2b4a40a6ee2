"""Does the gate ever fail a subject that did not change?

    python benchmarks/flakiness.py [--seeds N] [--effort NAME] [--flags=FLAG]... [SUBJECT...]

Each subject gets one baseline and is then checked against it on other seeds. A C++ subject is also
built with each of the flags and held to the baseline of its plain build, and the other way round.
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


def alarms(
    source: str,
    seeds: range,
    recorded_with: str = "",
    checked_with: str = "",
    effort: str = "normal",
) -> int:
    """The number of seeds on which the gate failed. The flags go to the C++ compiler."""
    count = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "baseline.json")
        with patch.dict(os.environ, CXXFLAGS=recorded_with):
            baseline.save(
                propose(path, [source], {"effort": effort}, lambda *_: None).baseline, path
            )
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
    parser.add_argument("--effort", default="normal")
    parser.add_argument("--flags", action="append", help="by default -O0, -mfma and -march=native")
    options = parser.parse_args()
    for source in options.subjects:
        failed = alarms(source, range(1, options.seeds + 1), effort=options.effort)
        print(f"{source}: {failed} false alarms in {options.seeds} seeds", flush=True)
        if launch_for(source).language == "C++":
            others = options.flags or ["-O0", "-mfma", "-march=native"]
            for flags in (pair for other in others for pair in (("", other), (other, ""))):
                failed = alarms(source, range(3), *flags, options.effort)
                recorded, checked = (flag or "-O2" for flag in flags)
                print(f"{source}, {checked} against {recorded}: {failed} in 3 seeds", flush=True)


if __name__ == "__main__":
    main()
