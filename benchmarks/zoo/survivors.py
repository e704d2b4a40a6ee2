"""A second look, far larger than a run, at a mutant that no check fails."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.suites.checks.catalog import catalog
from rotcheck.suites.engine.cases import generator, sweep
from zoo.mutants import Mutant
from zoo.scoring import examiners
from zoo.sound import adapter_of, plain

# For each region, against a normal run's sweep of 3,072. The 24 sequences get a sixteenth each.
CASES = 2**18
_CHUNK = 2**13


@cache
def _sample(check_id: str, precision: str) -> list[tuple[Array, Array]]:
    """Inputs that no run uses, and the sound code's answers."""
    check, sound = catalog(precision)[check_id], adapter_of(plain, precision)
    rng, count = generator(0, f"second look at {check_id}"), CASES // (16 if "." in check_id else 1)
    chunks = (sweep(check, rng, _CHUNK).rows for _ in range(count // _CHUNK))
    return [(rows, sound.call(check.property.operation, rows).values) for rows in chunks]


def _shares(mutant: Mutant, precision: str) -> Iterator[float]:
    for examiner in examiners(mutant.subject(precision), mutant.operations):
        prop = examiner.check.property
        if prop.name == "accuracy":
            for rows, sound in _sample(examiner.check.id, precision):
                # Only an answer that differs from the sound one needs the oracle.
                differs = (examiner.session.ask(prop.operation, rows).values != sound).any(axis=1)
                if differs.any():
                    trial = examiner.evaluate(rows[differs])
                    yield np.inf if trial.unanswered.any() else np.max(trial.error / trial.limit)


def worst_share(mutant: Mutant, precision: str) -> float | None:
    """Its largest error as a share of the limit, or None if it changes no answer at all."""
    return max(_shares(mutant, precision), default=None)
