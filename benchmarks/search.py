"""Does the search find a worse case than uniform sampling does, region by region?

    python benchmarks/search.py [SUBJECT...]

The uniform sampler draws each dial of a region evenly (distances evenly in magnitude), so it
already knows where the region is. That makes it a stronger rival than random rotations.
"""

import argparse
from contextlib import closing

import numpy as np

from rotcheck.adapters.sources import launch_for
from rotcheck.contract.profiles import PROFILES, Limits
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Session
from rotcheck.suites.engine.cases import dialled, generator, inside
from rotcheck.suites.engine.effort import EFFORTS
from rotcheck.suites.engine.trial import Examiner
from rotcheck.suites.engine.units import Unit, run_unit

# Errors this close count as the same.
MATCH = 0.95


def uniform_errors(examiner: Examiner, count: int, seed: int) -> np.ndarray:
    check = examiner.check
    rng, parts = generator(seed, f"uniform {check.id}"), []
    while sum(map(len, parts)) < count:
        for index, family in enumerate(check.region.families):
            dials = np.array([param.along(rng.random(2048)) for param in family.params])
            parts.append(examiner.evaluate(inside(check, dialled(check, index, dials)).rows).error)
    return rng.permutation(np.concatenate(parts))[:count]


def ratios(source: str, seed: int, factor: int) -> dict[str, tuple[float, float]]:
    """For each region, the search's worst error over uniform's at 1 and at `factor` budgets."""
    found = {}
    with closing(launch_for(source).open()) as subject:
        session = Session(subject, Limits(PROFILES["strict"]))
        names = [name for name in session.routes if "." not in name and name != "identity"]
        for check in (c for name in names for c in accuracy_checks(name, session.precision)):
            examiner = Examiner(session, check)
            if examiner.excuse:
                continue
            tally = run_unit(examiner, Unit(check.id, 0, seed, EFFORTS["normal"]))
            errors = uniform_errors(examiner, factor * tally.cases, seed)
            # Where every answer is exact there is nothing to find.
            if errors.max() > 1e-3 * check.eps:
                rivals = max(errors[: tally.cases].max(), 1e-3 * check.eps), errors.max()
                found[check.id] = tuple(tally.worst.witness.error / rival for rival in rivals)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("subjects", nargs="*", default=["spec:float32", "glm:float64"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--factor", type=int, default=100)
    options = parser.parse_args()
    print(f"| subject | regions | beats | ties | loses | matches {options.factor}× | medians |")
    print("|---|---|---|---|---|---|---|")
    losses = []
    for source in options.subjects:
        found = ratios(source, options.seed, options.factor)
        same, large = np.array(list(found.values())).T
        beats, loses = np.sum(same > 1.001), np.sum(same < 0.999)
        print(
            f"| {source} | {len(found)} | {beats} | {len(found) - beats - loses} | {loses} "
            f"| {np.sum(large >= MATCH)} | {np.median(same):.2f}, {np.median(large):.2f} |"
        )
        losses += [f"{source} {name}: {r[0]:.3f}" for name, r in found.items() if r[0] < 0.999]
    print("", *losses, sep="\n")


if __name__ == "__main__":
    main()
