"""Puts the case that a report shows to the subject again, to see what a direct call gives."""

from dataclasses import dataclass, replace

import numpy as np

from rotcheck.contract.precision import Array
from rotcheck.contract.subject import BATCH_SIZES
from rotcheck.suites.causes.case import Case
from rotcheck.suites.causes.profile import FAR_SMALLER
from rotcheck.suites.checks.catalog import accuracy_checks
from rotcheck.suites.checks.probe import Trace
from rotcheck.suites.engine.trial import Examiner, Trial
from rotcheck.suites.outcome.way import Way

# The similar failures on which an experiment is repeated.
_SIMILAR = 24


@dataclass
class Alone:
    """A trial of one case, which fails, and its calls."""

    trial: Trial
    trace: Trace


def failing_alone(examiner: Examiner, row: Array, way: Way | None) -> Alone | None:
    """If `row` fails in that `way` by itself, or in any way if that is None."""
    trace = Trace()
    failures = examiner.evaluate(row[None], trace).failures()
    return next((Alone(found.trial, trace) for found in failures if way in (None, found.way)), None)


def is_batched(examiner: Examiner) -> bool:
    session, prop = examiner.session, examiner.check.property
    return any(session.info.operations[session.routes[name].native].batched for name in prop.needs)


def failing_in_batch(examiner: Examiner, row: Array, way: Way) -> Alone | None:
    """If it fails behind ordinary cases, in the smallest batch that it does."""
    prop = examiner.check.property
    if prop.also or prop.manner or prop.calls > 1 or not is_batched(examiner):
        return None
    others = accuracy_checks(prop.operation, examiner.check.precision)[0].plain()
    tries = (replace(examiner, batch=others[: size - 1]) for size in BATCH_SIZES)
    return next(filter(None, (failing_alone(one, row, way) for one in tries)), None)


def similar(trial: Trial, shown: int, failing: Array) -> Array:
    """`shown`, then other `failing` cases with errors of its size, at its distance from the set."""
    errors = np.minimum(trial.error, np.pi)
    alike = (errors >= errors[shown] / FAR_SMALLER) & (errors <= errors[shown] * FAR_SMALLER)
    _, distinct = np.unique(np.vstack([trial.rows[shown], trial.rows]), axis=0, return_index=True)
    others = np.sort(distinct[distinct > 0] - 1)
    others = others[(failing & alike)[others]]
    # Mixed, since a trial has its simple cases first.
    others = np.random.default_rng(0).permutation(others)
    if trial.distance is not None:
        decades = np.round(np.log10(trial.distance + 1e-30))
        others = others[np.argsort(np.abs(decades[others] - decades[shown]), kind="stable")]
    return np.append(shown, others[:_SIMILAR])


def case_of(trial: Trial, shown: int, way: Way) -> Case | None:
    """If the case `shown` fails in that `way` among the others of `trial`."""
    for failing in trial.failures():
        if failing.way == way and failing.cases[shown]:
            chosen = similar(failing.trial, shown, failing.cases)
            return Case(failing.trial, chosen, failing.kind)
    return None
