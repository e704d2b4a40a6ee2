"""Notices a function that declares float64, and passes its numbers through float32."""

import numpy as np

from rotcheck.contract.operations import pack
from rotcheck.contract.precision import EPSILON, Array, rounded
from rotcheck.suites.checks.catalog import accuracy_checks, find_check
from rotcheck.suites.checks.model import Check
from rotcheck.suites.checks.probe import Probe, Session

# Between this and its reciprocal, even the cube of a number fits into a float32.
_EXTREME = 1e12


def _shows_float32(session: Session, name: str) -> bool:
    check = accuracy_checks(name, "float64")[0]
    rows = check.plain()
    inputs, probe = check.unpack(rows), Probe(session, len(rows), cases=rows)
    outcome = check.property.measure(probe, *inputs)
    # A constant or a wrong answer can be a float32 too, but is not right to just that precision.
    typical = np.median(outcome.error) / EPSILON["float32"]
    if probe.faults.any() or not 1 / 64 < typical < 128:
        return False
    answers = pack(outcome.actual, len(rows))
    if (answers == rounded(answers, "float32")).all():
        return True
    for index, values in enumerate(inputs):
        narrowed = (*inputs[:index], rounded(values, "float32"), *inputs[index + 1 :])
        again = pack(probe.call_all(name, *narrowed), len(rows))
        if (narrowed[index] != values).any() and (again == answers).all():
            return True
    return False


def uses_float32(session: Session, name: str) -> bool:
    """Whether its results are float32 numbers, or it reads only that much of an argument."""
    if not session.live or session.precision_of(name) != "float64":
        return False
    with np.errstate(all="ignore"):
        view = session.judging(name)
        return view.fact("float32", name, lambda: _shows_float32(view, name))


def out_of_range(session: Session, check: Check, rows: Array, failing: Array) -> Array:
    """The failing cases that are too small or too large for the float32 that a function uses."""
    sizes = np.abs(rows)
    beyond = failing & ((sizes > _EXTREME) | ((sizes > 0) & (sizes < 1 / _EXTREME))).any(axis=1)
    if check.precision == "float64" and beyond.any():
        # A diagnosis can hold the region of a law to accuracy, which is no check of the catalogue.
        if narrow := find_check(check.id, "float32"):
            beyond &= ~narrow.contains(rounded(rows, "float32"))
        if beyond.any() and any(uses_float32(session, name) for name in check.property.needs):
            return np.asarray(beyond)
    return np.zeros(len(rows), bool)
